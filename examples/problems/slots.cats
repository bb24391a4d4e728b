% Four landing slots. Bids 1 and 2 are one airline's alternatives, so they share the dummy good 4.
goods 4
bids 6
dummy 1

0	310.5	0	1	#
1	240	1	2	4	#
2	199.99	3	4	#
3	120.25	0	#
4	480	1	2	3	#
5	95	2	#
