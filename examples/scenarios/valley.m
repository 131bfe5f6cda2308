function mpc = valley
%VALLEY  Four generators in service on seven buses, in MATPOWER's case format. The figures are made up.
mpc.version = '2';
mpc.baseMVA = 100;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	110	1	1.1	0.9;
	2	2	40	10	0	0	1	1	0	110	1	1.1	0.9;
	3	1	120.5	30	0	0	1	1	0	110	1	1.1	0.9;
	4	2	0	0	0	0	1	1	0	110	1	1.1	0.9;
	5	2	79.5	20	0	0	1	1	0	110	1	1.1	0.9;
	6	1	60	15	0	0	1	1	0	110	1	1.1	0.9;
	7	2	0	0	0	0	1	1	0	110	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	80	-80	1	100	1	200	20;
	2	0	0	50	-50	1	100	1	120	10;
	4	0	0	30	-30	1	100	1	50	0;
	5	0	0	30	-30	1	100	0	60	0;	% under repair
	7	0	0	40	-40	1	100	1	80	10;
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	3	0.01	0.08	0	200	200	200	0	0	1	-360	360;
	2	3	0.02	0.10	0	150	150	150	0	0	1	-360	360;
	3	4	0.02	0.12	0	150	150	150	0	0	1	-360	360;
	4	5	0.03	0.15	0	150	150	150	0	0	1	-360	360;
	5	6	0.03	0.14	0	100	100	100	0	0	1	-360	360;
	6	7	0.02	0.09	0	100	100	100	0	0	1	-360	360;
	1	7	0.05	0.30	0	100	100	100	0	0	0	-360	360;
];

%	2	startup	shutdown	n	c2	c1	c0
mpc.gencost = [
	2	0	0	3	0.02	4	100;
	2	0	0	3	0.025	6	80;
	2	0	0	3	0.01	3	40;
	2	0	0	3	0.03	5	60;
	2	0	0	3	0.05	8	30;
];
