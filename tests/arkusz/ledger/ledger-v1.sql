PRAGMA application_id = 1095912282;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE changes (
        number INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, title TEXT NOT NULL, digest TEXT NOT NULL,
        entries INTEGER NOT NULL, by_user INTEGER NOT NULL
    );
INSERT INTO "changes" VALUES(1,'2026-12-23T20:27:19+01:00','financeHistory.csv, hisPW.csv, historia.csv','fae6525e13e9811d46ef04d9334095964d62c01c614ebaa221cc97e76ace584a',12,1);
INSERT INTO "changes" VALUES(2,'2026-12-23T20:27:20+01:00','Lot of 5 ALFA at 10.00, from 2020-01-02, on 00-55-123456','590b5227e73146d30aaf6d163d07a14d16b7c3a3e69cbca156d64ee661d0042f',1,1);
INSERT INTO "changes" VALUES(3,'2026-12-23T20:27:21+01:00','Split of ALFA on 2026-02-02: 1 old became 2 new','90af3c6a6713cf2be00925f2ce8ac9a4beb5b324d0bf7b50af487354c95630cc',1,1);
INSERT INTO "changes" VALUES(4,'2026-12-23T20:27:22+01:00','PLALFA000010 became PLBETA000028 on 2026-02-02','7f68641b1185b9b9730363688598ab11b362666a635b083a879e66ea1a440bf7',1,1);
CREATE TABLE entries (change INTEGER NOT NULL, part INTEGER NOT NULL, record TEXT NOT NULL);
INSERT INTO "entries" VALUES(1,0,'{"kind":"trade","origin":"finance_history","day":"2026-04-01","account":"800123","name":"KGHM","isin":"PLKGHM000017","quantity":5,"price":"5.000000","value":"25.00","fee":"0.00","currency":"PLN"}');
INSERT INTO "entries" VALUES(1,0,'{"kind":"trade","origin":"finance_history","day":"2026-04-07","account":"800123","name":"KGHM","isin":"PLKGHM000017","quantity":-5,"price":"10.000000","value":"50.00","fee":"0.00","currency":"PLN"}');
INSERT INTO "entries" VALUES(1,1,'{"kind":"trade","origin":"timed_trades","day":"2026-01-05","account":"00-55-123456","name":"ALFA","isin":"PLALFA000010","quantity":10,"price":"10","value":"100","fee":"0","currency":"PLN","second":36907}');
INSERT INTO "entries" VALUES(1,1,'{"kind":"trade","origin":"timed_trades","day":"2026-03-05","account":"00-55-123456","name":"BETA","isin":"PLBETA000028","quantity":-30,"price":"9","value":"270","fee":"0","currency":"PLN","second":36907}');
INSERT INTO "entries" VALUES(1,2,'{"kind":"trade","origin":"financial_history","day":"2026-03-06","account":"00-55-123456","name":"FW20H2720","isin":"PL0GF0000001","quantity":1,"price":"3000","value":"60000.00","fee":"9.00","currency":"PLN"}');
INSERT INTO "entries" VALUES(1,2,'{"kind":"foreign","origin":"financial_history","day":"2026-03-09","account":"00-55-123456","name":"BETA","isin":"PLBETA000028","quantity":5,"price":"7","currency":"USD"}');
INSERT INTO "entries" VALUES(1,2,'{"kind":"expiry","origin":"financial_history","day":"2026-03-20","account":"00-55-123456","name":"FW20H2720","quantity":1,"price":"3010.0000","fee":"8","currency":"PLN"}');
INSERT INTO "entries" VALUES(1,2,'{"kind":"unhandled","origin":"financial_history","day":"2026-05-04","account":"00-55-123456","value":"5000","currency":"PLN","text":"Rozliczenie wezwania DELTA"}');
INSERT INTO "entries" VALUES(1,2,'{"kind":"account_fee","origin":"financial_history","day":"2026-06-01","account":"00-55-123456","value":"-60","currency":"PLN","text":"Opłata za rachunek IV 2025"}');
INSERT INTO "entries" VALUES(1,2,'{"kind":"dividend_tax","origin":"financial_history","day":"2026-07-01","account":"00-55-123456","value":"-19","currency":"PLN","text":"Podatek od odsetek lub dywidendy ALFA"}');
INSERT INTO "entries" VALUES(1,2,'{"kind":"dividend","origin":"financial_history","day":"2026-07-01","account":"00-55-123456","value":"100","currency":"PLN","place":1,"text":"Wypłata dywidendy ALFA"}');
INSERT INTO "entries" VALUES(1,3,'{"kind":"account_kind","origin":"user","day":"0001-01-01","account":"800123","account_kind":"ike"}');
INSERT INTO "entries" VALUES(2,0,'{"kind":"trade","origin":"user","day":"2020-01-02","account":"00-55-123456","name":"ALFA","isin":"PLALFA000010","quantity":5,"price":"10","value":"50.00","fee":"0"}');
INSERT INTO "entries" VALUES(3,0,'{"kind":"split","origin":"user","day":"2026-02-02","name":"ALFA","isin":"PLALFA000010","ratio":[1,2]}');
INSERT INTO "entries" VALUES(4,0,'{"kind":"new_isin","origin":"user","day":"2026-02-02","name":"ALFA","isin":"PLALFA000010","new_isin":"PLBETA000028"}');
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('changes',4);
COMMIT;
