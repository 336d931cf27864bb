"""The forms and the settings page of unit protection and CTs."""
