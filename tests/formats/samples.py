"""A tiny file of our own in each format that the harness reads."""

SAMPLES = {
    "poi.txt": "/*Number of Nodes*/\n3\n/*The Depot*/\n0.0 0.0 depot\n/*The Locations*/\n3.0 4.0 loc1\n6.5 0.0 loc2\n",
    "agatz.txt": "#MAXFLY 4.5\n#NOVISIT 2\n/*Truck*/\n1.0\n/*Drone*/\n0.5\n/*N*/\n3\n0 0 depot\n3.0 4.0 a\n6.5 0 b\n",
    "sacramento.txt": "Customers 2\nCoordinate X\t\t Coordinate Y \t\tDemand\n3.0  4.0  1.25\n6.5  0.0  17.5\n",
    "murray.csv": "0, 0.0, 0.0, 0.4\n1, 3.0, 4.0, 0\n2, 6.5, 0.0, 1\n",
    "ha.txt": (
        "CUSTOMER_SIZE: 2\nDRONE_SPEED: 40.0\nTRUCK_SPEED: 30.0\nENDURANCE: 0.333333\nLAUNCH_TIME: 0.016666667\n"
        "RETRIEVE_TIME: 0.016666667\n\nNAME: tiny\nDIMENSION: 3\nNODE_COORD_SECTION\n"
        "0 0.0 0.0 0\n1 3.0 4.0 0\n2 6.5 0.0 1\nEOF"
    ),
    "tiny.vrp": (
        "NAME : tiny\nTYPE : CVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 10\nNODE_COORD_SECTION\n"
        "1 3 4\n2 0 0\n3 6.5 0\nDEMAND_SECTION\n1 4\n2 0\n3 7\nDEPOT_SECTION\n2\n-1\nEOF\n"
    ),
    "tiny.tsp": (
        "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
        "EDGE_WEIGHT_SECTION\n5 6\n7\nEOF\n"
    ),
    "solomon.txt": (
        "T\n\nVEHICLE\nNUMBER CAPACITY\n2 20\n\nCUSTOMER\n"
        "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n"
        "0 0 0 0 0 90 0\n1 3 4 5 0 20 1\n2 6 0 7 5 30 1\n"
    ),
    "rows.txt": "0.5 0.5 10 20 70 30 40 90\n",
    "table.csv": "name,x,y,drone,latest\nDepot,0,0,,\nCafé,3,4,yes,08:30\nMill,6.5,0,no,\n",
    "own.json": '{"nodes": [{"x": 0, "y": 0}, {"x": 3, "y": 4, "window": [0, 9]}], "rules": {"drones": 2}}',
    "own.toml": "[[nodes]]\nx = 0\ny = 0\n\n[[nodes]]\nx = 3\ny = 4.5\n\n[rules]\ndrones = 2\n",
}

MURRAY_FOLDER = {
    "nodes.csv": "0, 0, 0, 0.2\n1, 1, 1, 0\n2, 2, 0, 1\n3, 0, 0, 0\n",
    "Cprime.csv": "1\n",
    "tau.csv": "0,5,6,0\n5,0,7,8\n6,7,0,9\n0,0,0,0\n",
    "tauprime.csv": "0,1,2,0\n1,0,3,1\n2,3,0,2\n0,0,0,0\n",
}

MFSTSP_FOLDER = {
    "tbl_locations.csv": "%\n0, 0, 47.0, -122.0, 0, -1\n1, 1, 47.01, -122.0, 0, 2\n",
    "tbl_truck_travel_data_PG.csv": "% from, to, s, m\n0, 0, 0, 0\n0, 1, 120, 1500\n1, 0, 180, 1600\n1, 1, 0, 0\n",
    "tbl_vehicles_101.csv": "%\n1,1,-1,-1,-1,-1,-1,-1,-1,-1,30,-1,NA\n2,2,10,20,5,360,50,5,60,30,60,457503,low\n",
}


def write(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder
