"""How the what-ifs alter a `Network`. They share all else with the what-ifs on a `Problem`."""
