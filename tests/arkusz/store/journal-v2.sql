PRAGMA application_id = 1095912282;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE alerts (record TEXT NOT NULL);
CREATE TABLE costs (account TEXT NOT NULL, isin TEXT NOT NULL, record TEXT NOT NULL, PRIMARY KEY (account, isin));
CREATE TABLE fills (
        order_key TEXT NOT NULL, position INTEGER NOT NULL, account TEXT NOT NULL, isin TEXT NOT NULL,
        time REAL NOT NULL, record TEXT NOT NULL, PRIMARY KEY (order_key, position)
    );
INSERT INTO "fills" VALUES('F59D803FE17B1C20',0,'777004','PL0GF0099991',1799744400.0,'{"order_id":"801","execution_id":"1","account":"777004","instrument":{"isin":"PL0GF0099991","symbol":"FW20H2720"},"side":"buy","quantity":2,"price":"3000","time":"2027-01-12T10:00:00+01:00","received":1799744400.0000792}');
INSERT INTO "fills" VALUES('6C72817A026C91A7',0,'777004','PL0GF0099991',1799744405.0,'{"order_id":"901","execution_id":"3","account":"777004","instrument":{"isin":"PL0GF0099991","symbol":"FW20H2720","kind":"future","market":"DN","group":"F1"},"side":"sell","quantity":1,"price":"3010","time":"2027-01-12T10:00:05+01:00","received":1799744405.0015771}');
CREATE TABLE orders (
        key TEXT PRIMARY KEY, order_id TEXT, first_day TEXT NOT NULL, last_day TEXT NOT NULL,
        open INTEGER NOT NULL, record TEXT NOT NULL
    );
INSERT INTO "orders" VALUES('F59D803FE17B1C20','801','2027-01-12','2027-01-12',0,'{"key":"F59D803FE17B1C20","terms":{"account":"777004","instrument":{"isin":"PL0GF0099991","symbol":"FW20H2720","kind":"future","market":"DN","group":"F1"},"side":"buy","quantity":2,"price":"3000"},"status":"filled","created":"2027-01-12T10:00:00+01:00","updated":"2027-01-12T10:00:00.000082+01:00","stamp":1799744400.000077,"order_id":"801","handle":"5801","reported_filled":2,"reported_at":"2027-01-12T10:00:00+01:00","filled_at":"2027-01-12T10:00:00.000082+01:00","history":[{"time":"2027-01-12T10:00:00.000076+01:00","text":"Placed elsewhere"},{"time":"2027-01-12T10:00:00.000079+01:00","text":"Filled 2 at 3000.00"},{"time":"2027-01-12T10:00:00.000082+01:00","text":"Filled"}]}');
INSERT INTO "orders" VALUES('D9BE3C1706AAC29B','802','2027-01-12','2027-01-12',0,'{"key":"D9BE3C1706AAC29B","terms":{"account":"777004","instrument":{"isin":"PL0GF0099991","symbol":"FW20H2720","kind":"future","market":"DN","group":"F1"},"side":"buy","quantity":1,"price":"3005"},"status":"filled","created":"2027-01-12T10:00:00+01:00","updated":"2027-01-12T10:00:00.000087+01:00","stamp":1799744400.000085,"order_id":"802","handle":"5802","reported_filled":1,"reported_at":"2027-01-12T10:00:00+01:00","filled_at":"2027-01-12T10:00:00.000087+01:00","history":[{"time":"2027-01-12T10:00:00.000084+01:00","text":"Placed elsewhere"},{"time":"2027-01-12T10:00:00.000087+01:00","text":"Filled"}]}');
INSERT INTO "orders" VALUES('6C72817A026C91A7','901','2027-01-12','2027-01-12',1,'{"key":"6C72817A026C91A7","terms":{"account":"777004","instrument":{"isin":"PL0GF0099991","symbol":"FW20H2720","kind":"future","market":"DN","group":"F1"},"side":"sell","quantity":2,"price":"3010"},"status":"working","created":"2027-01-12T10:00:05.001538+01:00","updated":"2027-01-12T10:00:05.001580+01:00","stamp":1799744405.001539,"order_id":"901","handle":"5901","reported_filled":1,"reported_at":"2027-01-12T10:00:05+01:00","filled_at":"2027-01-12T10:00:05.001580+01:00","requests":[{"operation":"new","asked":{"account":"777004","instrument":{"isin":"PL0GF0099991","symbol":"FW20H2720","kind":"future","market":"DN","group":"F1"},"side":"sell","quantity":2,"price":"3010"},"time":"2027-01-12T10:00:05.001530+01:00","stamp":1799744405.001562,"outcome":"confirmed","answered":true}],"history":[{"time":"2027-01-12T10:00:05.001530+01:00","text":"Order sent: SELL 2 FW20H2720, limit 3010, for the day"},{"time":"2027-01-12T10:00:05.001562+01:00","text":"Order confirmed"},{"time":"2027-01-12T10:00:05.001577+01:00","text":"Filled 1 at 3010 (1 of 2)"}],"tags":{"reduce_only":"yes"}}');
CREATE TABLE tallies (account TEXT PRIMARY KEY, record TEXT NOT NULL);
INSERT INTO "tallies" VALUES('777004','{"account":"777004","day":"2027-01-12","checked":true,"holdings":{"PL0GF0099991":{"instrument":{"isin":"PL0GF0099991","symbol":"FW20H2720","kind":"future","market":"DN","group":"F1"},"stated":4,"pending_fills":[-1],"opening_difference":1,"difference_at_entry":4,"volume_today":4,"volume_since_unexplained":1}}}');
CREATE TABLE unpriced (
        order_key TEXT PRIMARY KEY, account TEXT NOT NULL, isin TEXT NOT NULL, time REAL NOT NULL,
        quantity INTEGER NOT NULL
    );
INSERT INTO "unpriced" VALUES('D9BE3C1706AAC29B','777004','PL0GF0099991',1.79974440000008702273e+09,1);
CREATE INDEX orders_by_id ON orders (order_id);
CREATE INDEX orders_by_day ON orders (last_day);
CREATE INDEX open_orders ON orders (open) WHERE open;
CREATE INDEX fills_by_holding ON fills (account, isin, time);
CREATE INDEX unpriced_by_holding ON unpriced (account, isin, time);
COMMIT;
