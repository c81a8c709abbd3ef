-- A store of format 1, as routekit 0.1.0 wrote it. Later versions must still read it.
PRAGMA application_id=1920232308;
PRAGMA user_version=1;
BEGIN TRANSACTION;
CREATE TABLE reference_runs (
    instance TEXT NOT NULL, time_limit REAL NOT NULL,
    result TEXT NOT NULL, PRIMARY KEY (instance, time_limit));
INSERT INTO "reference_runs" VALUES('02e0b801d8efcdb4821654422c0e31c5f023abd5352d8a872d4922c71b07bdf1',10.0,'{"format":1,"method":"auto","status":"optimal","makespan":12.0,"total_travel":22.0,"lower_bound":11.99999999988,"gap":0.0,"seconds":0.0205,"routes":[["A"],["B"]],"reason":null,"bound_source":"release and return times","seeded_by":"nearest-neighbour","notes":[],"history":[{"seconds":0.001,"makespan":12.0,"lower_bound":null},{"seconds":0.0204,"makespan":12.0,"lower_bound":11.99999999988}],"settings":{"time_limit":10.0,"seed":0,"workers":1,"gap":0.0,"iterations":null},"version":"0.1.0"}');
CREATE TABLE runs (
    instance TEXT NOT NULL, method TEXT NOT NULL, settings TEXT NOT NULL, seed INTEGER NOT NULL,
    result TEXT NOT NULL, PRIMARY KEY (instance, method, settings, seed));
INSERT INTO "runs" VALUES('02e0b801d8efcdb4821654422c0e31c5f023abd5352d8a872d4922c71b07bdf1','algorithm-1','{"gap": 0.0, "iterations": null, "time_limit": 10.0}',0,'{"format":1,"method":"algorithm-1","status":"feasible","makespan":12.0,"total_travel":22.0,"lower_bound":null,"gap":null,"seconds":0.045,"routes":[["A"],["B"]],"reason":null,"bound_source":null,"seeded_by":null,"notes":[],"history":[{"seconds":0.0449,"makespan":12.0,"lower_bound":null}],"settings":{"time_limit":10.0,"seed":0,"workers":1,"gap":0.0,"iterations":null},"version":"0.1.0"}');
COMMIT;
