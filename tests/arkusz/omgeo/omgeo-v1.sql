-- Format 1 of omgeo.db. Never edit this.
PRAGMA application_id = 1095912282;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE handovers (
        reference TEXT PRIMARY KEY, source TEXT NOT NULL, order_id TEXT NOT NULL, record TEXT NOT NULL
    );
INSERT INTO "handovers" VALUES('250312NSW66NCSFD','nol3','501','{"trade":{"reference":"250312NSW66NCSFD","source":"nol3","order_id":"501","isin":"PLKGHM000017","side":"buy","quantity":10,"value":"2760.50","time":"2025-03-12T10:00:07+01:00"},"sequence":1,"path":"/data/nol3/omgeo/0000000001-250312NSW66NCSFD.xml","written":true,"accepted":true,"omgeo_id":"770011","replies":["1d1ed79561dbbbf9"]}');
INSERT INTO "handovers" VALUES('250312DERSC655LR','nol3','502','{"trade":{"reference":"250312DERSC655LR","source":"nol3","order_id":"502","isin":"PLKGHM000017","side":"buy","quantity":10,"value":"2760.50","time":"2025-03-12T10:00:07+01:00"},"sequence":3,"path":"/data/nol3/omgeo/0000000003-250312DERSC655LR.xml","duplicate":true,"written":true,"rejection":"NOPARTY Unknown broker BROKPLPWXXX","replies":["5d710090dd5472f0"]}');
CREATE TABLE messages (sequence INTEGER PRIMARY KEY, reference TEXT NOT NULL);
INSERT INTO "messages" VALUES(1,'250312NSW66NCSFD');
INSERT INTO "messages" VALUES(2,'250312DERSC655LR');
INSERT INTO "messages" VALUES(3,'250312DERSC655LR');
CREATE TABLE sequence (last INTEGER NOT NULL);
INSERT INTO "sequence" VALUES(3);
CREATE INDEX handovers_by_order ON handovers (order_id);
COMMIT;
