function mpc = three_bus
%% A 150 kV line and a 150/20 kV transformer whose tap is on the 20 kV side.
mpc.version = '2';
mpc.baseMVA = 100;
%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	150	1	1.1	0.9;
	7	2	10	2	0	5	1	1	0	150	1	1.1	0.9;
	3	1	30	10	0.5	0	1	1	0	20	1	1.1	0.9;	% it's the load bus
];
mpc.gen = [
	1	0	0	Inf	-Inf	1.02	200	1	150	0;
	7	15	0	300	-300	1.01	50	1	40	0;
];
mpc.branch = [
	1	7	0.01	0.05	0.02	120	0	0	0	0	1	-360	360;
	3	7	0.005	0.2	0.01	60	0	0	1.025	2	1	-360	360;
];
mpc.gencost = [
	2	0	0	3	0.1	20	0;
	2	0	0	3	0.1	20	0;
];
mpc.bus_name = {
	'Pedan';
	'Godean 150';
	'Godean 20';
};
