// The report's pages. Everything comes from report.json, as strings, so no text is ever read as markup.
#import "style.typ": *
#import "blocks.typ": render

#set document(title: data.title, author: data.author)
#set text(font: "Libertinus Serif", size: 11pt, lang: data.language, fill: ink, hyphenate: false)
#set par(leading: 0.58em, spacing: 0.85em)
#set list(indent: 4pt, spacing: 0.75em)
#set page(
  width: data.sheet.at(0) * 1pt,
  height: data.sheet.at(1) * 1pt,
  margin: (x: data.margins.at(0) * 1pt, y: data.margins.at(1) * 1pt),
  header: context if here().page() > 1 {
    block(width: 100%, inset: (bottom: 4pt), stroke: (bottom: 0.4pt + rule), sans(size: 8pt, fill: muted, data.running))
  },
  footer: context sans(size: 8pt, fill: muted)[
    #data.program #h(1fr) #data.words.page #here().page() #data.words.of #counter(page).final().first()
  ],
)

#set heading(numbering: (..parts) => if parts.pos().len() <= data.numbered-depth { numbering("1.1", ..parts) })
#show heading: it => {
  let (size, above, below) = ((15pt, 26pt, 12pt), (12pt, 19pt, 9pt), (10.5pt, 15pt, 8pt), (10pt, 12pt, 7pt)).at(it.level - 1)
  block(above: above, below: below, sticky: true, sans(size: size, weight: "bold", fill: accent, {
    if it.numbering != none and it.level <= data.numbered-depth {
      counter(heading).display(it.numbering)
      h(0.7em)
    }
    it.body
  }))
}
#show math.equation: set text(size: 10.5pt)
#show math.equation.where(block: true): set align(left)
#show math.equation.where(block: true): set block(breakable: true)
#show outline.entry: set text(size: 10pt)
#show outline.entry: set block(above: 0.45em)
#show outline.entry.where(level: 1): set block(above: 0.75em)
#show outline.entry.where(level: 1): set text(weight: "bold")

#block(width: 100%, inset: (bottom: 12pt), below: 12pt, stroke: (bottom: 1.5pt + accent), grid(
  columns: (1fr, auto),
  column-gutter: if data.has-logo { 16pt } else { 0pt },
  align: horizon,
  sans(size: 22pt, weight: "bold", fill: accent, data.title),
  if data.has-logo { image(bytes(json("logo.json")), width: data.logo-size.at(0) * 1pt, height: data.logo-size.at(1) * 1pt) },
))
#render((kind: "facts", pairs: data.facts))
#if data.sign-off != none { render(data.sign-off) } else { v(10pt) }
#set outline.entry(fill: text(weight: "regular", fill: muted, repeat(gap: 0.2em)[.]))
#outline(title: data.words.contents, depth: data.listed-depth, indent: auto)
#if data.front-stands-alone { pagebreak(weak: true) }

#for ((width, height), items) in data.runs {
  set page(width: width * 1pt, height: height * 1pt) if (width, height) != data.sheet
  for item in items {
    if item.starts-page { pagebreak(weak: true) }
    if item.leads { block(sticky: true, render(item)) } else { render(item) }
  }
}
