BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0003');
CREATE TABLE alert_deliveries (
	alert_id INTEGER NOT NULL, 
	target TEXT NOT NULL, 
	delivered_at DATETIME NOT NULL, 
	PRIMARY KEY (alert_id, target), 
	FOREIGN KEY(alert_id) REFERENCES alerts (id)
);
INSERT INTO "alert_deliveries" VALUES(5,'a-target','2022-02-10 00:00:00.000000');
CREATE TABLE alert_targets (
	target TEXT NOT NULL, 
	added_at DATETIME NOT NULL, 
	free_at DATETIME NOT NULL, 
	failures INTEGER NOT NULL, 
	PRIMARY KEY (target)
);
INSERT INTO "alert_targets" VALUES('a-target','2022-02-10 00:00:00.000000','2022-02-10 00:00:00.000000',0);
CREATE TABLE alerts (
	id INTEGER NOT NULL, 
	scorecard TEXT NOT NULL, 
	raised_at DATETIME NOT NULL, 
	message JSON NOT NULL, 
	condition TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "alerts" VALUES(1,'cards','2022-01-15 00:00:00.000000','{"title":"the live cutoff was set to 600","happened":"Published by ann. Reason: static, 2022-01: the scorecard''s initial_cutoff, which sets the first live cutoff, 600","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}',NULL);
INSERT INTO "alerts" VALUES(2,'cards','2022-01-15 00:00:00.000000','{"title":"proposal 1 waits for approval","happened":"This change (review) waits because a step of 60 is larger than max_step, 40.","to_do":"Approve or reject it. Until then, decisions stay as they are.","page":"/changes"}',NULL);
INSERT INTO "alerts" VALUES(3,'cards','2022-01-15 00:00:00.000000','{"title":"a new health warning","happened":"The health check found that the current optimum, 660, should cost 18.5% less than the live cutoff.","to_do":"Read the scorecard''s health, and judge whether its cutoff or model should change.","page":""}',NULL);
INSERT INTO "alerts" VALUES(4,'cards','2022-01-15 00:00:00.000000','{"title":"the live cutoff moved from 600 to 660","happened":"Published by bob. Reason: annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}',NULL);
INSERT INTO "alerts" VALUES(5,'cards','2022-02-10 00:00:00.000000','{"title":"the live cutoff moved from 660 to 670","happened":"Published by ann. Reason: by hand","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}',NULL);
INSERT INTO "alerts" VALUES(6,'cards','2022-02-10 00:00:00.000000','{"title":"proposal 2 waits for approval","happened":"This change (settings) waits because the scorecard requires approval by a second key.","to_do":"Approve or reject it. Until then, decisions stay as they are.","page":"/changes"}',NULL);
INSERT INTO "alerts" VALUES(7,'cards','2022-02-10 00:00:00.000000','{"title":"1 cohort looks wrong","happened":"These outcomes are suspect: cohort 2020-06 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Post a corrected one, withdraw the cohorts, or confirm them.","page":""}',NULL);
INSERT INTO "alerts" VALUES(8,'cards','2022-02-10 00:00:00.000000','{"title":"1 cohort looks wrong","happened":"These outcomes are suspect: cohort 2020-07 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Post a corrected one, withdraw the cohorts, or confirm them.","page":""}',NULL);
INSERT INTO "alerts" VALUES(9,'cards','2022-02-10 00:00:00.000000','{"title":"2 cohorts look wrong","happened":"These outcomes are suspect: cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Post a corrected one, withdraw the cohorts, or confirm them.","page":""}',NULL);
CREATE TABLE api_keys (
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	key_hash TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, 
	PRIMARY KEY (name), 
	UNIQUE (key_hash)
);
INSERT INTO "api_keys" VALUES('ann','admin','2ec852676cc1ec2aafbd948f8029ac8e89e4bda91cefc3240b9051355892b0ca','2022-01-15 00:00:00.000000',NULL);
INSERT INTO "api_keys" VALUES('gone','admin','747ac84e3912794452bc7cb851b51142c303a1413b3590272764c097fd34f11e','2022-01-15 00:00:00.000000','2022-01-15 00:00:00.000000');
CREATE TABLE applicant_counts (
	scorecard TEXT NOT NULL, 
	settled_before TEXT NOT NULL, 
	settled JSON NOT NULL, 
	unsettled JSON NOT NULL, 
	edges JSON NOT NULL, 
	PRIMARY KEY (scorecard), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "applicant_counts" VALUES('cards','2022-02-09T23:00:00+00:00','{}','{"2022-02":[[0,0,1,0,0,0,0,0,0,0,0,0,0,0,0],[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0]]}','[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0]');
CREATE TABLE audit (
	id INTEGER NOT NULL, 
	at DATETIME NOT NULL, 
	actor TEXT NOT NULL, 
	action TEXT NOT NULL, 
	details JSON NOT NULL, 
	scorecard TEXT, 
	PRIMARY KEY (id)
);
INSERT INTO "audit" VALUES(1,'2022-01-15 00:00:00.000000','(command line)','key_created','{"name":"ann","role":"admin"}',NULL);
INSERT INTO "audit" VALUES(2,'2022-01-15 00:00:00.000000','(command line)','key_created','{"name":"gone","role":"admin"}',NULL);
INSERT INTO "audit" VALUES(3,'2022-01-15 00:00:00.000000','(command line)','key_revoked','{"name":"gone"}',NULL);
INSERT INTO "audit" VALUES(4,'2022-01-15 00:00:00.000000','ann','scorecard_created','{"settings":{"direction":"higher_is_safer","band_edges":[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0],"start_month":"2022-01","costs":{"lost_profit":1.0,"default_loss":20.0},"initial_cutoff":600.0,"live_strategy":"annual","population":1000000.0,"horizon_months":12,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{"quarterly":{"every_months":3,"horizon_months":3,"fit":null,"conversion":"constant_rate"}},"change_cost":null,"guardrails":{"floor":null,"ceiling":null,"max_step":40.0,"min_acceptance_rate":null},"require_approval":false,"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"score_scale":"points","test_share":{"rate":1e-9,"points":5.0},"archived":false}}','cards');
INSERT INTO "audit" VALUES(5,'2022-01-15 00:00:00.000000','ann','live_published','{"publication_id":2,"cutoff":"600","previous":null,"reason":"static, 2022-01: the scorecard''s initial_cutoff, which sets the first live cutoff, 600"}','cards');
INSERT INTO "audit" VALUES(6,'2022-01-15 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-12","last_month":"2020-12","new":1,"revised":0}','cards');
INSERT INTO "audit" VALUES(7,'2022-01-15 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-12","last_month":"2020-12","new":0,"revised":1}','cards');
INSERT INTO "audit" VALUES(8,'2022-01-15 00:00:00.000000','(schedule)','proposed','{"proposal_id":1,"kind":"review","waits_because":["a step of 60 is larger than max_step, 40"]}','cards');
INSERT INTO "audit" VALUES(9,'2022-01-15 00:00:00.000000','bob','approved','{"proposal_id":1,"kind":"review","reason":null}','cards');
INSERT INTO "audit" VALUES(10,'2022-01-15 00:00:00.000000','bob','live_published','{"publication_id":6,"cutoff":"660","previous":"600","reason":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year"}','cards');
INSERT INTO "audit" VALUES(11,'2022-02-10 00:00:00.000000','ann','live_published','{"publication_id":7,"cutoff":"670","previous":"660","reason":"by hand"}','cards');
INSERT INTO "audit" VALUES(12,'2022-02-10 00:00:00.000000','ann','scorecard_changed','{"before":{"require_approval":false},"after":{"require_approval":true}}','cards');
INSERT INTO "audit" VALUES(13,'2022-02-10 00:00:00.000000','ann','proposed','{"proposal_id":2,"kind":"settings","waits_because":["the scorecard requires approval by a second key"]}','cards');
INSERT INTO "audit" VALUES(14,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-08","last_month":"2020-08","new":1,"revised":0}','cards');
INSERT INTO "audit" VALUES(15,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-09","last_month":"2020-09","new":1,"revised":0}','cards');
INSERT INTO "audit" VALUES(16,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-10","last_month":"2020-10","new":1,"revised":0}','cards');
INSERT INTO "audit" VALUES(17,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-06","last_month":"2020-06","new":1,"revised":0}','cards');
INSERT INTO "audit" VALUES(18,'2022-02-10 00:00:00.000000','feed','outcomes_suspect','{"count":1,"reasons":["cohort 2020-06 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"]}','cards');
INSERT INTO "audit" VALUES(19,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-07","last_month":"2020-07","new":1,"revised":0}','cards');
INSERT INTO "audit" VALUES(20,'2022-02-10 00:00:00.000000','feed','outcomes_suspect','{"count":1,"reasons":["cohort 2020-07 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"]}','cards');
INSERT INTO "audit" VALUES(21,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-11","last_month":"2020-11","new":1,"revised":0}','cards');
INSERT INTO "audit" VALUES(22,'2022-02-10 00:00:00.000000','bob','outcomes_withdrawn','{"reason":"wrong","cohorts":[{"month":"2020-06","horizon_months":12,"revision":2}]}','cards');
INSERT INTO "audit" VALUES(23,'2022-02-10 00:00:00.000000','bob','outcomes_suspect','{"count":2,"reasons":["cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"]}','cards');
INSERT INTO "audit" VALUES(24,'2022-02-10 00:00:00.000000','bob','outcomes_confirmed','{"reason":"real","cohorts":[{"month":"2020-07","horizon_months":12,"revision":1}]}','cards');
CREATE TABLE change_stamp (
	id INTEGER NOT NULL, 
	stamp TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "change_stamp" VALUES(1,'4435198a1f824d1893d547693329a60b');
CREATE TABLE decisions (
	id CHAR(32) NOT NULL, 
	scorecard TEXT NOT NULL, 
	decision TEXT NOT NULL, 
	strategy TEXT NOT NULL, 
	publication_id INTEGER NOT NULL, 
	reason_codes JSON NOT NULL, 
	decided_at DATETIME NOT NULL, 
	requested_by TEXT NOT NULL, 
	application_id TEXT, 
	label TEXT, 
	referred_for TEXT, 
	score DOUBLE, 
	cutoff DOUBLE, 
	probability_of_default DOUBLE, 
	idempotency_key TEXT, 
	batch_position INTEGER, 
	request_hash TEXT, test BOOLEAN, 
	PRIMARY KEY (id)
);
INSERT INTO "decisions" VALUES('017ee0edfc0070008f1cfd0d9fe40000','cards','decline','override',7,'["debt"]','2022-02-10 00:00:00.000000','ann','Zoë''s 1st','sub''prime',NULL,5.48309259639178435451e+02,670.0,2.57256097258223848101e-01,'first-batch',0,'547d10d705c88d89ea36973d79b9c06943b82a85cb6bbfffa83d1549a8db5b4a',0);
INSERT INTO "decisions" VALUES('017ee0edfc0070008f1cfd0d9fe40001','cards','refer','override',7,'[]','2022-02-10 00:00:00.000000','ann',NULL,NULL,'no_score',NULL,670.0,NULL,'first-batch',1,NULL,0);
CREATE TABLE job_runs (
	id INTEGER NOT NULL, 
	scorecard TEXT NOT NULL, 
	started_by TEXT NOT NULL, 
	started_at DATETIME NOT NULL, 
	finished_at DATETIME NOT NULL, 
	status TEXT NOT NULL, 
	error TEXT, 
	published INTEGER NOT NULL, 
	held INTEGER NOT NULL, 
	waiting INTEGER NOT NULL, 
	gaps INTEGER NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "job_runs" VALUES(1,'cards','(schedule)','2022-01-15 00:00:00.000000','2022-01-15 00:00:00.000000','succeeded',NULL,3,0,3,0);
INSERT INTO "job_runs" VALUES(2,'cards','(schedule)','2022-02-10 00:00:00.000000','2022-02-10 00:00:00.000000','succeeded',NULL,0,0,4,0);
INSERT INTO "job_runs" VALUES(3,'cards','(schedule)','2022-02-10 00:00:00.000000','2022-02-10 00:00:00.000000','succeeded',NULL,0,0,4,0);
CREATE TABLE outcome_checks (
	scorecard TEXT NOT NULL, 
	month TEXT NOT NULL, 
	horizon_months INTEGER NOT NULL, 
	revision INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	PRIMARY KEY (scorecard, month, horizon_months, revision, kind), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "outcome_checks" VALUES('cards','2020-07',12,1,'book','it has 992 bads, where its scores and the months around it predict about 16,798');
INSERT INTO "outcome_checks" VALUES('cards','2020-07',12,1,'confirmed','real');
INSERT INTO "outcome_checks" VALUES('cards','2020-11',12,1,'book','it has 992 bads, where its scores and the months around it predict about 16,798');
CREATE TABLE outcomes (
	scorecard TEXT NOT NULL, 
	month TEXT NOT NULL, 
	horizon_months INTEGER NOT NULL, 
	revision INTEGER NOT NULL, 
	goods JSON NOT NULL, 
	bads JSON NOT NULL, 
	mean_score JSON NOT NULL, 
	applications JSON NOT NULL, 
	posted_at DATETIME NOT NULL, 
	posted_by TEXT NOT NULL, withdrawn TEXT, from_loans BOOLEAN, 
	PRIMARY KEY (scorecard, month, horizon_months, revision), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "outcomes" VALUES('cards','2020-12',12,1,'[6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709,9962.97487310721]','[3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108,37.02512689278956]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-01-15 00:00:00.000000','feed',NULL,0);
INSERT INTO "outcomes" VALUES('cards','2020-12',12,2,'[5978.297111616224,6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709]','[4021.7028883837756,3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-01-15 00:00:00.000000','feed',NULL,0);
INSERT INTO "outcomes" VALUES('cards','2020-08',12,1,'[5978.297111616224,6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709]','[4021.7028883837756,3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-02-10 00:00:00.000000','feed',NULL,0);
INSERT INTO "outcomes" VALUES('cards','2020-09',12,1,'[5978.297111616224,6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709]','[4021.7028883837756,3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-02-10 00:00:00.000000','feed',NULL,0);
INSERT INTO "outcomes" VALUES('cards','2020-10',12,1,'[5978.297111616224,6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709]','[4021.7028883837756,3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-02-10 00:00:00.000000','feed',NULL,0);
INSERT INTO "outcomes" VALUES('cards','2020-06',12,1,'[9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709,9962.97487310721,9973.790859436904,9981.453101490066,9986.878234208249,9990.717943076646,9993.434809759689,9995.356816623702,9996.716326982942,9997.677869207897]','[288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108,37.02512689278956,26.209140563096298,18.54689850993418,13.121765791751386,9.282056923353593,6.565190240311495,4.643183376298111,3.2836730170583905,2.322130792103053]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-02-10 00:00:00.000000','feed',NULL,0);
INSERT INTO "outcomes" VALUES('cards','2020-07',12,1,'[9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709,9962.97487310721,9973.790859436904,9981.453101490066,9986.878234208249,9990.717943076646,9993.434809759689,9995.356816623702,9996.716326982942,9997.677869207897]','[288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108,37.02512689278956,26.209140563096298,18.54689850993418,13.121765791751386,9.282056923353593,6.565190240311495,4.643183376298111,3.2836730170583905,2.322130792103053]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-02-10 00:00:00.000000','feed',NULL,0);
INSERT INTO "outcomes" VALUES('cards','2020-11',12,1,'[9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709,9962.97487310721,9973.790859436904,9981.453101490066,9986.878234208249,9990.717943076646,9993.434809759689,9995.356816623702,9996.716326982942,9997.677869207897]','[288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108,37.02512689278956,26.209140563096298,18.54689850993418,13.121765791751386,9.282056923353593,6.565190240311495,4.643183376298111,3.2836730170583905,2.322130792103053]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-02-10 00:00:00.000000','feed',NULL,0);
INSERT INTO "outcomes" VALUES('cards','2020-06',12,2,'[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]','[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-02-10 00:00:00.000000','bob','wrong',0);
CREATE TABLE proposals (
	id INTEGER NOT NULL, 
	scorecard TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	status TEXT NOT NULL, 
	waits_because JSON NOT NULL, 
	move JSON, 
	settings JSON, 
	swap_set JSON, 
	proposed_at DATETIME NOT NULL, 
	proposed_by TEXT NOT NULL, 
	resolved_at DATETIME, 
	resolved_by TEXT, 
	resolution TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "proposals" VALUES(1,'cards','review','approved','["a step of 60 is larger than max_step, 40"]','{"cutoff":660.0,"status":"cutoff","follows":"annual","source_id":3,"reason":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year","expires_at":null,"requested_by":null}',NULL,'{"flips_to":"decline","scores":[600.0,660.0],"share":0.2,"applicants":200000.0,"bad_rate":0.07999064271481796,"before":{"cutoff":600.0,"status":"cutoff","acceptance_rate":0.6666666666666666,"bad_rate":0.03674367489168707,"expected_cost":735760.6761068165},"after":{"cutoff":660.0,"status":"cutoff","acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"expected_cost":599799.9767045811},"based_on":"the fit of cohort 2020-12 at 12 months","mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0}}','2022-01-15 00:00:00.000000','(schedule)','2022-01-15 00:00:00.000000','bob',NULL);
INSERT INTO "proposals" VALUES(2,'cards','settings','pending','["the scorecard requires approval by a second key"]',NULL,'{"refer_margin":10.0}',NULL,'2022-02-10 00:00:00.000000','ann',NULL,NULL,NULL);
CREATE TABLE publications (
	id INTEGER NOT NULL, 
	scorecard TEXT NOT NULL, 
	strategy TEXT NOT NULL, 
	effective_month TEXT NOT NULL, 
	review_month TEXT, 
	cutoff DOUBLE, 
	level INTEGER, 
	reason TEXT NOT NULL, 
	evidence JSON NOT NULL, 
	backfilled BOOLEAN NOT NULL, 
	published_at DATETIME NOT NULL, 
	published_by TEXT NOT NULL, 
	follows TEXT, 
	source_id INTEGER, 
	expires_at DATETIME, 
	terms JSON, requested_by TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(source_id) REFERENCES publications (id), 
	CONSTRAINT one_publication_a_review UNIQUE (scorecard, strategy, review_month), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "publications" VALUES(1,'cards','static','2022-01',NULL,600.0,6,'the scorecard''s initial_cutoff','{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}',0,'2022-01-15 00:00:00.000000','ann',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(2,'cards','live','2022-01',NULL,600.0,6,'static, 2022-01: the scorecard''s initial_cutoff, which sets the first live cutoff, 600','{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}',0,'2022-01-15 00:00:00.000000','ann','annual',1,NULL,'{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}',NULL);
INSERT INTO "publications" VALUES(3,'cards','annual','2022-01','2022-01',660.0,9,'the cheapest cutoff for cohort 2020-12 at 12 months','{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}',0,'2022-01-15 00:00:00.000000','(schedule)',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(4,'cards','semiannual','2022-01','2022-01',660.0,9,'the cheapest cutoff for cohort 2020-12 at 12 months','{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}',0,'2022-01-15 00:00:00.000000','(schedule)',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(5,'cards','adaptive','2022-01','2022-01',660.0,9,'moving from 600 to 660 is expected to save 245,000 a year, which is more than the 28,000 that a change needs (a change cost of 1,330, and 26,700 for the estimate''s error)','{"fit":{"month":"2020-12","horizon_months":12,"method":"monthly_hazard","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.434900820540928,"slope":0.017317281965098685,"intercept_se":0.2677662483132812,"slope_se":0.00045217452155091087,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":600083.1718198914,"acceptance_rate":0.4666666666666666,"bad_rate":0.01824026107710918,"break_even":{"score":660.0708539095373,"lower":651.7317097078147,"upper":668.8592745835778},"intercept_shift":1.0390369179059211,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":{"explanation":"The counts are of loans scored from 2020-12 to 2020-12, and the line is for new loans. From 2021-12 to 2021-12, open loans had 16,798 defaults, where loans like those counted would have had 16,798. Weighing the newest months most, it expects a bad rate of 1.82% at this cutoff, where the counts give 1.82%.","months":[{"month":"2021-12","defaults":16797.615857,"expected":16797.615856520373}]}}',0,'2022-01-15 00:00:00.000000','(schedule)',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(6,'cards','live','2022-01',NULL,660.0,9,'annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year','{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}',0,'2022-01-15 00:00:00.000000','bob','annual',3,NULL,'{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}',NULL);
INSERT INTO "publications" VALUES(7,'cards','live','2022-02',NULL,670.0,NULL,'by hand','{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":604889.4437977475,"acceptance_rate":0.4333333333333333,"bad_rate":0.016506250861672157,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":0.17328679513998632,"outside_observed_range":false,"warnings":["the cutoff lies inside a band, which its costs split pro rata"],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}',0,'2022-02-10 00:00:00.000000','ann','override',NULL,'2022-06-01 00:00:00.000000','{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}','ann');
CREATE TABLE reviews (
	id INTEGER NOT NULL, 
	scorecard TEXT NOT NULL, 
	strategy TEXT NOT NULL, 
	month TEXT NOT NULL, 
	on_request BOOLEAN NOT NULL, 
	status TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	recorded_at DATETIME NOT NULL, 
	publication_id INTEGER, 
	PRIMARY KEY (id), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name), 
	FOREIGN KEY(publication_id) REFERENCES publications (id)
);
INSERT INTO "reviews" VALUES(1,'cards','annual','2022-01',0,'published','the cheapest cutoff for cohort 2020-12 at 12 months','2022-01-15 00:00:00.000000',3);
INSERT INTO "reviews" VALUES(2,'cards','semiannual','2022-01',0,'published','the cheapest cutoff for cohort 2020-12 at 12 months','2022-01-15 00:00:00.000000',4);
INSERT INTO "reviews" VALUES(3,'cards','annual_6m','2022-01',0,'waiting','cohort 2021-06 at 6 months has not been posted','2022-01-15 00:00:00.000000',NULL);
INSERT INTO "reviews" VALUES(4,'cards','semiannual_6m','2022-01',0,'waiting','cohort 2021-06 at 6 months has not been posted','2022-01-15 00:00:00.000000',NULL);
INSERT INTO "reviews" VALUES(5,'cards','adaptive','2022-01',0,'published','moving from 600 to 660 is expected to save 245,000 a year, which is more than the 28,000 that a change needs (a change cost of 1,330, and 26,700 for the estimate''s error)','2022-01-15 00:00:00.000000',5);
INSERT INTO "reviews" VALUES(6,'cards','quarterly','2022-01',0,'waiting','cohort 2021-09 at 3 months has not been posted','2022-01-15 00:00:00.000000',NULL);
INSERT INTO "reviews" VALUES(7,'cards','adaptive','2022-02',0,'waiting','cohort 2021-01 at 12 months has not been posted','2022-02-10 00:00:00.000000',NULL);
CREATE TABLE scorecards (
	name TEXT NOT NULL, 
	settings JSON NOT NULL, 
	calibration JSON, 
	drift JSON, draw_key TEXT, restated JSON, 
	PRIMARY KEY (name)
);
INSERT INTO "scorecards" VALUES('cards','{"direction":"higher_is_safer","band_edges":[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0],"start_month":"2022-01","costs":{"lost_profit":1.0,"default_loss":20.0},"initial_cutoff":600.0,"live_strategy":"annual","population":1000000.0,"horizon_months":12,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{"quarterly":{"every_months":3,"horizon_months":3,"fit":null,"conversion":"constant_rate"}},"change_cost":null,"guardrails":{"floor":null,"ceiling":null,"max_step":40.0,"min_acceptance_rate":null},"require_approval":true,"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"score_scale":"points","test_share":{"rate":1e-9,"points":5.0},"archived":false}','{"intercept":-8.441196205685106,"slope":0.01732867951399863,"conversion":1.0,"scale":"points","horizon_months":12}','{"population_stability_index":0.0,"gini":0.6388469209681611,"ks":0.5044090724094742,"slope":0.01732867951399863,"overdue_cohorts":0.0,"live_evidence_age_months":14.0,"live_excess_cost_ratio":0.008350348247586625,"suspect_cohorts":0.0,"health_warnings":0.0}','906c9843a94613768c57a78d664bfefc','[["2020-06",12],["2020-07",12],["2020-08",12],["2020-09",12],["2020-10",12],["2020-11",12]]');
CREATE TABLE sign_ins (
	token_hash TEXT NOT NULL, 
	key_name TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	expires_at DATETIME NOT NULL, 
	PRIMARY KEY (token_hash), 
	FOREIGN KEY(key_name) REFERENCES api_keys (name)
);
INSERT INTO "sign_ins" VALUES('ceb86fe772751a6b8f45f4eb78ffd6cdba66e4494960a351c0201412af12a794','ann','session','2022-01-15 08:00:00.000000');
CREATE INDEX publications_in_order ON publications (scorecard, strategy, effective_month, id);
CREATE INDEX reviews_in_order ON reviews (scorecard, month, id);
CREATE INDEX job_runs_in_order ON job_runs (scorecard, id);
CREATE INDEX proposals_in_order ON proposals (scorecard, id);
CREATE INDEX audit_in_order ON audit (scorecard, id);
CREATE INDEX decisions_by_scorecard ON decisions (scorecard, id);
CREATE INDEX decisions_by_application ON decisions (application_id, id) WHERE application_id IS NOT NULL;
CREATE UNIQUE INDEX one_decision_a_key ON decisions (idempotency_key, requested_by, batch_position) WHERE idempotency_key IS NOT NULL;
CREATE TRIGGER outcomes_no_update BEFORE update ON outcomes BEGIN SELECT RAISE(ABORT, 'outcomes is append-only'); END;
CREATE TRIGGER outcomes_no_delete BEFORE delete ON outcomes BEGIN SELECT RAISE(ABORT, 'outcomes is append-only'); END;
CREATE TRIGGER publications_no_update BEFORE update ON publications BEGIN SELECT RAISE(ABORT, 'publications is append-only'); END;
CREATE TRIGGER publications_no_delete BEFORE delete ON publications BEGIN SELECT RAISE(ABORT, 'publications is append-only'); END;
CREATE TRIGGER audit_no_update BEFORE update ON audit BEGIN SELECT RAISE(ABORT, 'audit is append-only'); END;
CREATE TRIGGER audit_no_delete BEFORE delete ON audit BEGIN SELECT RAISE(ABORT, 'audit is append-only'); END;
COMMIT;
