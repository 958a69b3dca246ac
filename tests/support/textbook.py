"""The inputs and answers of published worked examples, so that their tests run in any clone."""

import polars as pl

# fmt: off
EXAMPLES = {
    # Stephens' critical values, as in SciPy.
    "ad_critical_values": {
        "family": ["normal", "normal", "normal", "normal", "normal", "exponential", "exponential",
            "exponential", "exponential", "exponential", "weibull", "weibull", "weibull", "weibull",
            "weibull"],
        "alpha": [0.15, 0.1, 0.05, 0.025, 0.01, 0.15, 0.1, 0.05, 0.025, 0.01, 0.25, 0.1, 0.05, 0.025, 0.01],
        "modified_a2": [0.561, 0.631, 0.752, 0.873, 1.035, 0.916, 1.062, 1.321, 1.591, 1.959, 0.474, 0.637,
            0.757, 0.877, 1.038],
    },
    # CMH-17, as in the R package cmstatr.
    "ad_stat17_sample": {
        "value": [137.4438, 139.5395, 150.89, 141.4474, 141.8203, 151.8821, 143.9245, 132.9732, 136.6419,
            138.1723, 148.7668, 143.283, 143.5429, 141.7023, 137.4732, 152.338, 144.1589, 128.5218],
    },
    # Billinton's three-load-point feeder.
    "billinton_3lp": {
        "section": ["1", "2", "3", "a", "b", "c"],
        "from_node": ["SUB", "N1", "N2", "N1", "N2", "N3"],
        "to_node": ["N1", "N2", "N3", "A", "B", "C"],
        "length_km": [2, 3, 1, 3, 2, 1],
        "rate_per_km_year": [0.1, 0.1, 0.1, 0.25, 0.25, 0.25],
        "repair_h": [3, 3, 3, 1, 1, 1],
        "device_at_upstream_end": ["breaker", "disconnect", "disconnect", "fuse", "fuse", "fuse"],
        "customers": [0, 0, 0, 250, 100, 50],
        "average_kw": [0, 0, 0, 0, 0, 0],
    },
    # The five-component bridge.
    "bridge": {
        "component": [1, 2, 3, 4, 5],
        "node_a": ["S", "U", "U", "S", "L"],
        "node_b": ["U", "T", "L", "L", "T"],
    },
    # ReliaSoft's Crow-AMSAA example.
    "crow_amsaa_22": {
        "time_h": [2.7, 10.3, 12.5, 30.6, 57.0, 61.3, 80.0, 109.5, 125.0, 128.6, 143.8, 167.9, 229.2, 296.7,
            320.6, 328.2, 366.2, 396.7, 421.1, 438.2, 501.2, 620.0, 620.0],
        "event": ["failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "end"],
    },
    # USS Halfbeak, as in the SMRD.data R package.
    "halfbeak": {
        "time_h": [1382, 2990, 4124, 6827, 7472, 7567, 8845, 9450, 9794, 10848, 11993, 12300, 15413, 16497,
            17352, 17632, 18122, 19067, 19172, 19299, 19360, 19686, 19940, 19944, 20121, 20132, 20431, 20525,
            21057, 21061, 21309, 21310, 21378, 21391, 21456, 21461, 21603, 21658, 21688, 21750, 21815, 21820,
            21822, 21888, 21930, 21943, 21946, 22181, 22311, 22634, 22635, 22669, 22691, 22846, 22947, 23149,
            23305, 23491, 23526, 23774, 23791, 23822, 24006, 24286, 25000, 25010, 25048, 25268, 25400, 25500,
            25518, 25518.1],
        "event": ["failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "end"],
    },
    # IEEE 1366-2012, 3.5.1.
    "ieee1366_daily_saidi": {
        "date": ["1993-12-01", "1993-12-02", "1993-12-03", "1993-12-04", "1993-12-05", "1993-12-06",
            "1993-12-07", "1993-12-08", "1993-12-09", "1993-12-10", "1993-12-11", "1993-12-12", "1993-12-13",
            "1993-12-14", "1993-12-15", "1993-12-16", "1993-12-17", "1993-12-18", "1993-12-19", "1993-12-20",
            "1993-12-21", "1993-12-22", "1993-12-23", "1993-12-24", "1993-12-25", "1993-12-26", "1993-12-27",
            "1993-12-28", "1993-12-29", "1993-12-30", "1993-12-31", "1994-01-01", "1994-01-02", "1994-01-03",
            "1994-01-04", "1994-01-05", "1994-01-06", "1994-01-07", "1994-01-08", "1994-01-09", "1994-01-10",
            "1994-01-11", "1994-01-12", "1994-01-13", "1994-01-14", "1994-01-15", "1994-01-16", "1994-01-17",
            "1994-01-18", "1994-01-19", "1994-01-20", "1994-01-21", "1994-01-22", "1994-01-23", "1994-01-24",
            "1994-01-25", "1994-01-26", "1994-01-27", "1994-01-28", "1994-01-29", "1994-01-30", "1994-01-31"],
        "saidi_min": [26.974, 0.956, 0.131, 1.292, 4.25, 0.119, 0.13, 12.883, 0.226, 13.864, 0.015, 1.788,
            0.41, 0.007, 1.124, 1.951, 0.329, 0, 0.281, 1.81, 0.25, 0.021, 1.233, 0.996, 0.162, 0.288, 0.535,
            0.291, 0.6, 1.75, 3.622, 0.24, 0.014, 0.075, 2.649, 0.666, 0.189, 0.009, 1.117, 0.111, 8.683,
            0.277, 0.057, 0.974, 0.15, 0.633, 0.434, 5.7, 0.109, 0.259, 1.142, 0.262, 0.044, 0.243, 5.932,
            2.698, 5.894, 0.408, 237.493, 2.73, 8.11, 0.046],
    },
    # Kvaløy and Lindqvist 2020.
    "lhd_machine": {
        "time_h": [16, 39, 71, 95, 98, 110, 114, 226, 294, 344, 555, 599, 757, 822, 963, 1077, 1167, 1202,
            1257, 1317, 1345, 1372, 1402, 1536, 1625, 1643, 1675, 1726, 1736, 1772, 1796, 1799, 1814, 1868,
            1894, 1970, 2000],
        "event": ["failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "end"],
    },
    # NIST/SEMATECH e-Handbook 8.2.3.4 and 8.4.5.2.
    "nist_case1": {
        "time_h": [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478, 1500],
        "event": ["failure", "failure", "failure", "failure", "failure", "failure", "failure", "failure",
            "failure", "failure", "end"],
    },
    # NIST/SEMATECH e-Handbook 8.2.3.4.
    "nist_five_repairs": {
        "time_h": [22, 58, 71, 156, 225, 300],
        "event": ["failure", "failure", "failure", "failure", "failure", "end"],
    },
    # RBTS Bus 2, Allan and others 1991.
    "rbts2_components": {
        "component": ["line", "cable", "transformer"],
        "failure_rate": [0.065, 0.04, 0.015],
        "rate_unit": ["per_km_year", "per_km_year", "per_year"],
        "repair_h": [5, 30, 200],
        "replace_h": [None, None, 10],
        "switching_h": [1, 3, None],
    },
    # RBTS Bus 2, Allan and others 1991.
    "rbts2_load_points": {
        "load_point": ["LP1", "LP2", "LP3", "LP4", "LP5", "LP6", "LP7", "LP8", "LP9", "LP10", "LP11", "LP12",
            "LP13", "LP14", "LP15", "LP16", "LP17", "LP18", "LP19", "LP20", "LP21", "LP22"],
        "feeder": ["F1", "F1", "F1", "F1", "F1", "F1", "F1", "F2", "F2", "F3", "F3", "F3", "F3", "F3", "F3",
            "F4", "F4", "F4", "F4", "F4", "F4", "F4"],
        "type": [
            "residential",
            "residential",
            "residential",
            "govt/inst",
            "govt/inst",
            "commercial",
            "commercial",
            "small user",
            "small user",
            "residential",
            "residential",
            "residential",
            "govt/inst",
            "govt/inst",
            "commercial",
            "commercial",
            "residential",
            "residential",
            "residential",
            "govt/inst",
            "govt/inst",
            "commercial",
        ],
        "customers": [210, 210, 210, 1, 1, 10, 10, 1, 1, 210, 210, 200, 1, 1, 10, 10, 200, 200, 200, 1, 1,
            10],
        "average_mw": [0.535, 0.535, 0.535, 0.566, 0.566, 0.454, 0.454, 1, 1.15, 0.535, 0.535, 0.45, 0.566,
            0.566, 0.454, 0.454, 0.45, 0.45, 0.45, 0.566, 0.566, 0.454],
        "peak_mw": [0.8668, 0.8668, 0.8668, 0.9167, 0.9167, 0.75, 0.75, 1.6279, 1.8721, 0.8668, 0.8668,
            0.7291, 0.9167, 0.9167, 0.75, 0.75, 0.7291, 0.7291, 0.7291, 0.9167, 0.9167, 0.75],
    },
    # RBTS Bus 2, Allan and others 1991.
    "rbts2_published_load_points": {
        "conductor": ["line", "line", "line", "line", "line", "line", "line", "line", "line", "line", "line",
            "line", "line", "line", "line", "line", "line", "line", "line", "line", "line", "line", "cable",
            "cable", "cable", "cable", "cable", "cable", "cable", "cable", "cable", "cable", "cable", "cable",
            "cable", "cable", "cable", "cable", "cable", "cable", "cable", "cable", "cable", "cable"],
        "load_point": ["LP1", "LP2", "LP3", "LP4", "LP5", "LP6", "LP7", "LP8", "LP9", "LP10", "LP11", "LP12",
            "LP13", "LP14", "LP15", "LP16", "LP17", "LP18", "LP19", "LP20", "LP21", "LP22", "LP1", "LP2",
            "LP3", "LP4", "LP5", "LP6", "LP7", "LP8", "LP9", "LP10", "LP11", "LP12", "LP13", "LP14", "LP15",
            "LP16", "LP17", "LP18", "LP19", "LP20", "LP21", "LP22"],
        "lambda": [0.24, 0.253, 0.253, 0.24, 0.253, 0.25, 0.253, 0.14, 0.14, 0.243, 0.253, 0.256, 0.253,
            0.256, 0.243, 0.253, 0.243, 0.243, 0.256, 0.256, 0.253, 0.256, 0.153, 0.161, 0.161, 0.153, 0.161,
            0.159, 0.161, 0.086, 0.086, 0.155, 0.161, 0.163, 0.161, 0.163, 0.155, 0.161, 0.155, 0.155, 0.163,
            0.163, 0.161, 0.163],
        "r_h": [14.9, 14.4, 14.4, 14.9, 14.4, 14.51, 14.24, 3.89, 3.6, 14.73, 14.4, 14.29, 14.19, 14.08,
            14.73, 14.4, 14.78, 14.73, 14.24, 14.24, 14.19, 14.08, 31.84, 31.75, 31.75, 31.84, 31.75, 31.77,
            30.75, 22.47, 20.58, 31.47, 31.75, 31.73, 30.41, 30.41, 31.47, 31.75, 31.82, 31.47, 31.4, 31.4,
            30.41, 30.41],
        "u_h": [3.58, 3.64, 3.64, 3.58, 3.64, 3.63, 3.6, 0.54, 0.5, 3.58, 3.64, 3.66, 3.59, 3.61, 3.58, 3.64,
            3.59, 3.58, 3.65, 3.65, 3.59, 3.61, 4.87, 5.11, 5.11, 4.87, 5.11, 5.05, 4.95, 1.93, 1.77, 4.88,
            5.11, 5.17, 4.9, 4.96, 4.88, 5.11, 4.93, 4.88, 5.12, 5.12, 4.9, 4.96],
    },
    # RBTS Bus 2, Allan and others 1991.
    "rbts2_published_system": {
        "case": ["A", "A", "E", "E"],
        "conductor": ["line", "cable", "line", "cable"],
        "transformer_h": [200, 200, 10, 10],
        "saifi": [0.248, 0.159, 0.248, 0.159],
        "saidi": [3.61, 5.02, 0.77, 2.17],
        "caidi": [14.55, 31.65, 3.08, 13.69],
        "asai": [0.999588, 0.999427, 0.999913, 0.999752],
        "ens_kwh": [37746, 54655, 8844, 25753],
        "aens_kwh": [19.78, 28.65, 4.64, 13.5],
    },
    # RBTS Bus 2, Allan and others 1991.
    "rbts2_sections": {
        "section": [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
            26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36],
        "feeder": ["F1", "F1", "F1", "F1", "F1", "F1", "F1", "F1", "F1", "F1", "F1", "F2", "F2", "F2", "F2",
            "F3", "F3", "F3", "F3", "F3", "F3", "F3", "F3", "F3", "F3", "F4", "F4", "F4", "F4", "F4", "F4",
            "F4", "F4", "F4", "F4", "F4"],
        "from_node": ["SUB", "N25", "N25", "N25", "N26", "N26", "N26", "N27", "N27", "N27", "N28", "SUB",
            "N29", "N29", "N30", "SUB", "N31", "N31", "N32", "N32", "N32", "N33", "N33", "N33", "N34", "SUB",
            "N35", "N35", "N35", "N36", "N36", "N36", "N37", "N37", "N38", "N38"],
        "to_node": ["N25", "LP1", "LP2", "N26", "LP3", "LP4", "N27", "LP5", "LP6", "N28", "LP7", "N29", "LP8",
            "N30", "LP9", "N31", "LP10", "N32", "LP11", "LP12", "N33", "LP13", "LP14", "N34", "LP15", "N35",
            "LP16", "LP17", "N36", "LP18", "LP19", "N37", "LP20", "N38", "LP21", "LP22"],
        "length_km": [0.75, 0.6, 0.8, 0.75, 0.8, 0.6, 0.75, 0.8, 0.75, 0.6, 0.8, 0.75, 0.8, 0.6, 0.8, 0.75,
            0.6, 0.8, 0.75, 0.8, 0.6, 0.75, 0.8, 0.75, 0.6, 0.8, 0.75, 0.6, 0.75, 0.6, 0.8, 0.75, 0.8, 0.6,
            0.75, 0.8],
        "device_at_upstream_end": ["breaker", "fuse", "fuse", "disconnect", "fuse", "fuse", "disconnect",
            "fuse", "fuse", "disconnect", "fuse", "breaker", "fuse", "disconnect", "fuse", "breaker", "fuse",
            "disconnect", "fuse", "fuse", "disconnect", "fuse", "fuse", "disconnect", "fuse", "breaker",
            "fuse", "fuse", "disconnect", "fuse", "fuse", "disconnect", "fuse", "disconnect", "fuse", "fuse"],
        "transformer": [0, 1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 0, 0, 0, 0, 0, 1, 0, 1, 1, 0, 1, 1, 0, 1, 0, 1, 1, 0,
            1, 1, 0, 1, 0, 1, 1],
    },
    # RBTS Bus 2, Allan and others 1991.
    "rbts2_ties": {
        "node_a": ["N28", "N34"],
        "node_b": ["N30", "N38"],
    },
    # Abernethy's rivets.
    "weibull_abernethy_rivets": {
        "time": [10, 30, 45, 49, 82, 90, 96, 100],
        "failed": [0, 1, 0, 1, 1, 1, 1, 0],
        "count": [1, 1, 1, 1, 1, 1, 1, 1],
    },
    # NIST/SEMATECH e-Handbook 8.4.1.3.
    "weibull_nist": {
        "time": [54, 187, 216, 240, 244, 335, 361, 373, 375, 386, 500],
        "failed": [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0],
        "count": [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 10],
    },
    # The shock absorbers of the R package weibulltools.
    "weibull_shock_absorber": {
        "time": [6700, 6950, 7820, 8790, 9120, 9660, 9820, 11310, 11690, 11850, 11880, 12140, 12200, 12870,
            13150, 13330, 13470, 14040, 14300, 17520, 17540, 17890, 18450, 18960, 18980, 19410, 20100, 20100,
            20150, 20320, 20900, 22700, 23490, 26510, 27410, 27490, 27890, 28100],
        "failed": [1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0,
            1, 1, 0, 1, 0, 1, 0, 0],
        "count": [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
            1, 1, 1, 1, 1, 1, 1],
    },
}
# fmt: on


def reference(name):
    return pl.DataFrame(EXAMPLES[name], strict=False)
