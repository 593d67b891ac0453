PRAGMA application_id = 1095912282;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE lists (name TEXT PRIMARY KEY, instruments TEXT NOT NULL);
INSERT INTO "lists" VALUES('banki','[{"isin":"PLPKO0000016","symbol":"PKOBP","kind":"share","market":"NM","group":"01","cfi":"ESXXXX"}]');
CREATE TABLE memory (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "memory" VALUES('current_list','banki');
COMMIT;
