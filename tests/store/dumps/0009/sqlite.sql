BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0009');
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
CREATE TABLE "alerts" (
	id INTEGER NOT NULL, 
	scorecard TEXT, 
	raised_at DATETIME NOT NULL, 
	message JSON NOT NULL, 
	condition TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "alerts" VALUES(1,'cards','2022-01-15 00:00:00.000000','{"title":"the live cutoff was set to 600","happened":"Published by ann. Reason: static, 2022-01: the scorecard''s initial_cutoff sets the first live cutoff, 600","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}',NULL);
INSERT INTO "alerts" VALUES(2,'cards','2022-01-15 00:00:00.000000','{"title":"proposal 1 waits for approval","happened":"This change (review) waits because a step of 60 is larger than max_step, 40.","to_do":"Approve or reject it. Until then, decisions stay as they are.","page":"/changes"}',NULL);
INSERT INTO "alerts" VALUES(3,'cards','2022-01-15 00:00:00.000000','{"title":"a new health warning","happened":"The health check found that moving the live cutoff to 660 should gain 245,000 a year.","to_do":"Read the scorecard''s health, and judge whether its cutoff or model should change.","page":""}',NULL);
INSERT INTO "alerts" VALUES(4,'cards','2022-01-15 00:00:00.000000','{"title":"the live cutoff moved from 600 to 660","happened":"Published by bob. Reason: annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}',NULL);
INSERT INTO "alerts" VALUES(5,'cards','2022-02-10 00:00:00.000000','{"title":"the live cutoff moved from 660 to 670","happened":"Published by ann. Reason: by hand","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}',NULL);
INSERT INTO "alerts" VALUES(6,'cards','2022-02-10 00:00:00.000000','{"title":"proposal 2 waits for approval","happened":"This change (settings) waits because the scorecard requires approval by a second key.","to_do":"Approve or reject it. Until then, decisions stay as they are.","page":"/changes"}',NULL);
INSERT INTO "alerts" VALUES(7,'cards','2022-02-10 00:00:00.000000','{"title":"1 cohort looks wrong","happened":"These outcomes are suspect: cohort 2020-06 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Undo the upload, post a corrected one, withdraw the cohorts, or confirm them.","page":"/outcomes"}',NULL);
INSERT INTO "alerts" VALUES(8,'cards','2022-02-10 00:00:00.000000','{"title":"1 cohort looks wrong","happened":"These outcomes are suspect: cohort 2020-07 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Undo the upload, post a corrected one, withdraw the cohorts, or confirm them.","page":"/outcomes"}',NULL);
INSERT INTO "alerts" VALUES(9,'cards','2022-02-10 00:00:00.000000','{"title":"2 cohorts look wrong","happened":"These outcomes are suspect: cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Post a corrected one, withdraw the cohorts, or confirm them.","page":"/outcomes"}',NULL);
INSERT INTO "alerts" VALUES(10,'cards','2022-02-10 00:00:00.000000','{"title":"4 cohorts look wrong","happened":"These outcomes are suspect: cohort 2020-12 at 12 months is suspect: it has 16,798 bads, where its scores and the months around it predict about 992; cohort 2020-10 at 12 months is suspect: revision 1 had 16,798 bads and now has 1,393; cohort 2020-09 at 12 months is suspect: it has 16,798 bads, where its scores and the months around it predict about 1,193","to_do":"Check the extract. Undo the upload, post a corrected one, withdraw the cohorts, or confirm them.","page":"/outcomes"}',NULL);
INSERT INTO "alerts" VALUES(11,'cards','2022-02-10 00:00:00.000000','{"title":"1 cohort looks wrong","happened":"These outcomes are suspect: cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Post a corrected one, withdraw the cohorts, or confirm them.","page":"/outcomes"}',NULL);
INSERT INTO "alerts" VALUES(12,'graded','2022-02-10 00:00:00.000000','{"title":"the live cutoff was set to D","happened":"Published by ann. Reason: static, 2022-02: the scorecard''s initial_cutoff sets the first live cutoff, D","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}',NULL);
INSERT INTO "alerts" VALUES(13,'graded','2022-02-10 00:00:00.000000','{"title":"a new health warning","happened":"The health check found that moving the live cutoff to decline all should gain 21,500,000 EUR a year.","to_do":"Read the scorecard''s health, and judge whether its cutoff or model should change.","page":""}','health: costly_cutoff');
INSERT INTO "alerts" VALUES(14,'graded','2022-02-10 00:00:00.000000','{"title":"the live cutoff moved from D to C","happened":"Published by ann. Reason: agreed","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}',NULL);
INSERT INTO "alerts" VALUES(15,'graded','2022-02-10 00:00:00.000000','{"title":"proposal 3 waits for approval","happened":"This change (adopt) waits because a step of 2 is larger than max_step, 1.","to_do":"Approve or reject it. Until then, decisions stay as they are.","page":"/changes"}',NULL);
CREATE TABLE api_keys (
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	key_hash TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	revoked_at DATETIME, scorecards JSON, expires_at DATETIME, last_used_on DATE, 
	PRIMARY KEY (name), 
	UNIQUE (key_hash)
);
INSERT INTO "api_keys" VALUES('ann','admin','1693d21ec971c32dec044ec927b611c29ece97f48e5b0f247b7bf21d2719e318','2022-01-15 00:00:00.000000',NULL,NULL,NULL,NULL);
INSERT INTO "api_keys" VALUES('gone','admin','12b4622e95602386793fd5af07c2d263c1e2757db9bbe6f855d0ce60fd241c00','2022-01-15 00:00:00.000000','2022-01-15 00:00:00.000000',NULL,NULL,NULL);
INSERT INTO "api_keys" VALUES('los','decide','fb6e2253cad4cc49b26cead07c1e8f505335425baf9b184e0664f8e671731ba5','2022-01-15 00:00:00.000000',NULL,'["cards"]','2023-01-15 00:00:00.000000',NULL);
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
INSERT INTO "applicant_counts" VALUES('graded','2022-02-09T23:00:00+00:00','{}','{}','[1.0,2.0,3.0,4.0,5.0]');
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
INSERT INTO "audit" VALUES(4,'2022-01-15 00:00:00.000000','(command line)','key_created','{"name":"los","role":"decide","scorecards":["cards"],"expires_at":"2023-01-15T00:00:00Z"}',NULL);
INSERT INTO "audit" VALUES(5,'2022-01-15 00:00:00.000000','(command line)','key_rotated','{"name":"los","old_secret_ends_at":"2022-01-16T00:00:00Z","expires_at":"2023-01-15T00:00:00Z"}',NULL);
INSERT INTO "audit" VALUES(6,'2022-01-15 00:00:00.000000','bob@bank.example','signed_in','{"issuer":"https://login.bank.example","subject":"1","known_as":"bob@bank.example","groups":["risk"],"roles":"admin"}',NULL);
INSERT INTO "audit" VALUES(7,'2022-01-15 00:00:00.000000','ann','scorecard_created','{"settings":{"direction":"higher_is_safer","band_edges":[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0],"start_month":"2022-01","costs":{"lost_profit":1.0,"default_loss":20.0},"initial_cutoff":600.0,"live_strategy":"annual","population":1000000.0,"horizon_months":12,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{"quarterly":{"every_months":3,"horizon_months":3,"fit":null,"conversion":"constant_rate"}},"change_cost":null,"guardrails":{"floor":null,"ceiling":null,"max_step":40.0,"min_acceptance_rate":null},"require_approval":false,"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"score_scale":"points","test_share":{"rate":1e-9,"points":5.0},"archived":false}}','cards');
INSERT INTO "audit" VALUES(8,'2022-01-15 00:00:00.000000','ann','live_published','{"publication_id":2,"cutoff":"600","previous":null,"reason":"static, 2022-01: the scorecard''s initial_cutoff sets the first live cutoff, 600"}','cards');
INSERT INTO "audit" VALUES(9,'2022-01-15 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-12","last_month":"2020-12","new":1,"revised":0,"upload_id":1}','cards');
INSERT INTO "audit" VALUES(10,'2022-01-15 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-12","last_month":"2020-12","new":0,"revised":1,"upload_id":2}','cards');
INSERT INTO "audit" VALUES(11,'2022-01-15 00:00:00.000000','(schedule)','proposed','{"proposal_id":1,"kind":"review","proposed_by":"(schedule)","cutoff":"660","previous":"600","proposed_because":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year","expires_at":null,"waits_because":["a step of 60 is larger than max_step, 40"]}','cards');
INSERT INTO "audit" VALUES(12,'2022-01-15 00:00:00.000000','bob','approved','{"proposal_id":1,"kind":"review","proposed_by":"(schedule)","cutoff":"660","previous":"600","proposed_because":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year","expires_at":null,"reason":null}','cards');
INSERT INTO "audit" VALUES(13,'2022-01-15 00:00:00.000000','bob','live_published','{"publication_id":6,"cutoff":"660","previous":"600","reason":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year"}','cards');
INSERT INTO "audit" VALUES(14,'2022-02-10 00:00:00.000000','ann','live_published','{"publication_id":7,"cutoff":"670","previous":"660","reason":"by hand"}','cards');
INSERT INTO "audit" VALUES(15,'2022-02-10 00:00:00.000000','ann','scorecard_changed','{"before":{"require_approval":false},"after":{"require_approval":true}}','cards');
INSERT INTO "audit" VALUES(16,'2022-02-10 00:00:00.000000','ann','proposed','{"proposal_id":2,"kind":"settings","proposed_by":"ann","before":{"refer_margin":0.0},"after":{"refer_margin":10.0},"waits_because":["the scorecard requires approval by a second key"]}','cards');
INSERT INTO "audit" VALUES(17,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-08","last_month":"2020-08","new":1,"revised":0,"upload_id":3}','cards');
INSERT INTO "audit" VALUES(18,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-09","last_month":"2020-09","new":1,"revised":0,"upload_id":4}','cards');
INSERT INTO "audit" VALUES(19,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-10","last_month":"2020-10","new":1,"revised":0,"upload_id":5}','cards');
INSERT INTO "audit" VALUES(20,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-06","last_month":"2020-06","new":1,"revised":0,"upload_id":6}','cards');
INSERT INTO "audit" VALUES(21,'2022-02-10 00:00:00.000000','feed','outcomes_suspect','{"count":1,"reasons":["cohort 2020-06 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"],"upload_id":6}','cards');
INSERT INTO "audit" VALUES(22,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-07","last_month":"2020-07","new":1,"revised":0,"upload_id":7}','cards');
INSERT INTO "audit" VALUES(23,'2022-02-10 00:00:00.000000','feed','outcomes_suspect','{"count":1,"reasons":["cohort 2020-07 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"],"upload_id":7}','cards');
INSERT INTO "audit" VALUES(24,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-11","last_month":"2020-11","new":1,"revised":0,"upload_id":8}','cards');
INSERT INTO "audit" VALUES(25,'2022-02-10 00:00:00.000000','bob','outcomes_withdrawn','{"reason":"wrong","cohorts":[{"month":"2020-06","horizon_months":12,"revision":2}]}','cards');
INSERT INTO "audit" VALUES(26,'2022-02-10 00:00:00.000000','bob','outcomes_suspect','{"count":2,"reasons":["cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"],"upload_id":null}','cards');
INSERT INTO "audit" VALUES(27,'2022-02-10 00:00:00.000000','bob','outcomes_confirmed','{"reason":"real","cohorts":[{"month":"2020-07","horizon_months":12,"revision":1}]}','cards');
INSERT INTO "audit" VALUES(28,'2022-02-10 00:00:00.000000','feed','outcomes_posted','{"first_month":"2020-10","last_month":"2020-10","new":0,"revised":1,"upload_id":9}','cards');
INSERT INTO "audit" VALUES(29,'2022-02-10 00:00:00.000000','feed','outcomes_suspect','{"count":4,"reasons":["cohort 2020-12 at 12 months is suspect: it has 16,798 bads, where its scores and the months around it predict about 992","cohort 2020-10 at 12 months is suspect: revision 1 had 16,798 bads and now has 1,393","cohort 2020-09 at 12 months is suspect: it has 16,798 bads, where its scores and the months around it predict about 1,193"],"upload_id":9}','cards');
INSERT INTO "audit" VALUES(30,'2022-02-10 00:00:00.000000','bob','upload_undone','{"reason":"a mistake","upload_id":9,"restored":1,"withdrawn":0,"before":{"months":6,"loans":900000.0,"bads":53770.49995339969,"suspect_cohorts":4,"lost_profit":1.0,"default_loss":20.0},"after":{"months":6,"loans":900000.0,"bads":69174.79056688129,"suspect_cohorts":1,"lost_profit":1.0,"default_loss":20.0}}','cards');
INSERT INTO "audit" VALUES(31,'2022-02-10 00:00:00.000000','bob','outcomes_suspect','{"count":1,"reasons":["cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"],"upload_id":null}','cards');
INSERT INTO "audit" VALUES(32,'2022-02-10 00:00:00.000000','ann','scorecard_created','{"settings":{"direction":"higher_is_safer","band_edges":[1.0,2.0,3.0,4.0,5.0],"start_month":"2022-02","costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"initial_cutoff":1.0,"live_strategy":"static","population":1000000.0,"horizon_months":2,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{},"change_cost":null,"pricing":{"funding_rate":0.04,"servicing_rate":0.0,"cost_per_loan":0.0,"loss_given_default":null},"currency":"EUR","guardrails":{"floor":null,"ceiling":null,"max_step":null,"min_acceptance_rate":null},"require_approval":false,"refer_margin":0.0,"labels":{"accept":null,"decline":null,"refer":null},"model":null,"score_scale":"points","test_share":null,"grades":["A","B","C","D"],"archived":false}}','graded');
INSERT INTO "audit" VALUES(33,'2022-02-10 00:00:00.000000','ann','live_published','{"publication_id":10,"cutoff":"D","previous":null,"reason":"static, 2022-02: the scorecard''s initial_cutoff sets the first live cutoff, D"}','graded');
INSERT INTO "audit" VALUES(34,'2022-02-10 00:00:00.000000','ann','outcomes_posted','{"first_month":"2021-08","last_month":"2021-11","new":7,"revised":0,"upload_id":null}','graded');
INSERT INTO "audit" VALUES(35,'2022-02-10 00:00:00.000000','ann','review_requested','{"strategies":["annual","semiannual","annual_6m","semiannual_6m","adaptive"],"reason":"the first review of a scorecard made from a file"}','graded');
INSERT INTO "audit" VALUES(36,'2022-02-10 00:00:00.000000','ann','scorecard_changed','{"before":{"guardrails":{"floor":null,"ceiling":null,"max_step":null,"min_acceptance_rate":null},"tiers":null},"after":{"guardrails":{"floor":null,"ceiling":null,"max_step":1.0,"min_acceptance_rate":null,"max_bad_rate":0.5},"tiers":[{"name":"prime","cutoff":4.0},{"name":"other"}]}}','graded');
INSERT INTO "audit" VALUES(37,'2022-02-10 00:00:00.000000','ann','live_published','{"publication_id":16,"cutoff":"D","previous":"D","reason":"the same cutoff under changed settings"}','graded');
INSERT INTO "audit" VALUES(38,'2022-02-10 00:00:00.000000','ann','live_published','{"publication_id":17,"cutoff":"C","previous":"D","reason":"agreed"}','graded');
INSERT INTO "audit" VALUES(39,'2022-02-10 00:00:00.000000','ann','proposed','{"proposal_id":3,"kind":"adopt","proposed_by":"ann","cutoff":"A","previous":"C","proposed_because":"agreed","expires_at":null,"waits_because":["a step of 2 is larger than max_step, 1"]}','graded');
INSERT INTO "audit" VALUES(40,'2022-02-10 00:00:00.000000','ann','applicant_erased','{"decisions":1,"reason":"asked"}','graded');
CREATE TABLE change_stamp (
	id INTEGER NOT NULL, 
	stamp TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "change_stamp" VALUES(1,'3e15a0b0b5fd48b09973ab1c294cdaf5');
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
	request_hash TEXT, test BOOLEAN, tier TEXT, grade TEXT, cutoff_grade TEXT, 
	PRIMARY KEY (id)
);
INSERT INTO "decisions" VALUES('017ee0edfc007000899fa9ce5ea70000','cards','decline','override',7,'["debt"]','2022-02-10 00:00:00.000000','ann','Zoë''s 1st','sub''prime',NULL,5.48309259639178435451e+02,670.0,2.57247307210701103841e-01,'first-batch',0,'547d10d705c88d89ea36973d79b9c06943b82a85cb6bbfffa83d1549a8db5b4a',0,NULL,NULL,NULL);
INSERT INTO "decisions" VALUES('017ee0edfc007000899fa9ce5ea70001','cards','refer','override',7,'[]','2022-02-10 00:00:00.000000','ann',NULL,NULL,'no_score',NULL,670.0,NULL,'first-batch',1,NULL,0,NULL,NULL,NULL);
INSERT INTO "decisions" VALUES('017ee0edfc0070008e4b751136c80000','graded','accept','static',17,'[]','2022-02-10 00:00:00.000000','ann','kept',NULL,NULL,4.0,2.0,6.54021518953892266878e-02,NULL,NULL,NULL,0,'prime','A','C');
INSERT INTO "decisions" VALUES('017ee0edfc0070008e4b751136c80001','graded','accept','static',17,'[]','2022-02-10 00:00:00.000000','ann','erased-ec24c57987324842872ed299224f4c30',NULL,NULL,4.0,2.0,6.54021518953892266878e-02,NULL,NULL,NULL,0,'prime','A','C');
CREATE TABLE erasures (
	scorecard TEXT NOT NULL, 
	stand_in TEXT NOT NULL, 
	PRIMARY KEY (scorecard, stand_in), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "erasures" VALUES('graded','erased-ec24c57987324842872ed299224f4c30');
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
INSERT INTO "job_runs" VALUES(4,'cards','bob','2022-02-10 00:00:00.000000','2022-02-10 00:00:00.000000','succeeded',NULL,1,0,4,0);
INSERT INTO "job_runs" VALUES(5,'graded','ann','2022-02-10 00:00:00.000000','2022-02-10 00:00:00.000000','succeeded',NULL,5,0,5,0);
CREATE TABLE kept_pages (
	id TEXT NOT NULL, 
	owner TEXT NOT NULL, 
	expires_at DATETIME NOT NULL, 
	content TEXT NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE old_secrets (
	key_hash TEXT NOT NULL, 
	key_name TEXT NOT NULL, 
	expires_at DATETIME NOT NULL, 
	PRIMARY KEY (key_hash), 
	FOREIGN KEY(key_name) REFERENCES api_keys (name)
);
INSERT INTO "old_secrets" VALUES('7043812e7e16e157aa9b02d3cc7ed4074ad960619ecb52c0b3bd8bef641569fd','los','2022-01-16 00:00:00.000000');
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
INSERT INTO "outcome_checks" VALUES('cards','2020-10',12,2,'upload','revision 1 had 16,798 bads and now has 1,393');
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
INSERT INTO "outcomes" VALUES('cards','2020-10',12,2,'[9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709,9962.97487310721,9973.790859436904,9981.453101490066,9986.878234208249,9990.717943076646,9993.434809759689,9995.356816623702,9996.716326982942]','[403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108,37.02512689278956,26.209140563096298,18.54689850993418,13.121765791751386,9.282056923353593,6.565190240311495,4.643183376298111,3.2836730170583905]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-02-10 00:00:00.000000','feed',NULL,0);
INSERT INTO "outcomes" VALUES('cards','2020-10',12,3,'[5978.297111616224,6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709]','[4021.7028883837756,3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]','2022-02-10 00:00:00.000000','bob',NULL,0);
INSERT INTO "outcomes" VALUES('graded','2021-08',1,1,'[47.0,110.0,108.0,28.0]','[6.0,13.0,4.0,1.0]','[1.0,2.0,3.0,4.0]','[null,null,null,null]','2022-02-10 00:00:00.000000','ann',NULL,1);
INSERT INTO "outcomes" VALUES('graded','2021-08',2,1,'[40.0,101.0,103.0,27.0]','[13.0,22.0,9.0,2.0]','[1.0,2.0,3.0,4.0]','[null,null,null,null]','2022-02-10 00:00:00.000000','ann',NULL,1);
INSERT INTO "outcomes" VALUES('graded','2021-09',1,1,'[59.0,105.0,90.0,23.0]','[8.0,7.0,9.0,1.0]','[1.0,2.0,3.0,4.0]','[null,null,null,null]','2022-02-10 00:00:00.000000','ann',NULL,1);
INSERT INTO "outcomes" VALUES('graded','2021-09',2,1,'[49.0,87.0,85.0,22.0]','[18.0,25.0,14.0,2.0]','[1.0,2.0,3.0,4.0]','[null,null,null,null]','2022-02-10 00:00:00.000000','ann',NULL,1);
INSERT INTO "outcomes" VALUES('graded','2021-10',1,1,'[51.0,107.0,86.0,56.0]','[6.0,5.0,4.0,1.0]','[1.0,2.0,3.0,4.0]','[null,null,null,null]','2022-02-10 00:00:00.000000','ann',NULL,1);
INSERT INTO "outcomes" VALUES('graded','2021-10',2,1,'[44.0,97.0,82.0,53.0]','[13.0,15.0,8.0,4.0]','[1.0,2.0,3.0,4.0]','[null,null,null,null]','2022-02-10 00:00:00.000000','ann',NULL,1);
INSERT INTO "outcomes" VALUES('graded','2021-11',1,1,'[45.0,101.0,74.0,28.0]','[14.0,12.0,5.0,0.0]','[1.0,2.0,3.0,4.0]','[null,null,null,null]','2022-02-10 00:00:00.000000','ann',NULL,1);
CREATE TABLE people (
	name TEXT NOT NULL, 
	issuer TEXT NOT NULL, 
	subject TEXT NOT NULL, 
	PRIMARY KEY (name), 
	CONSTRAINT one_name_a_person UNIQUE (issuer, subject)
);
INSERT INTO "people" VALUES('bob@bank.example','https://login.bank.example','1');
CREATE TABLE person_sign_ins (
	token_hash TEXT NOT NULL, 
	person TEXT NOT NULL, 
	groups JSON NOT NULL, 
	expires_at DATETIME NOT NULL, 
	PRIMARY KEY (token_hash), 
	FOREIGN KEY(person) REFERENCES people (name)
);
INSERT INTO "person_sign_ins" VALUES('f0ecb49db274e51dcfb0f4675a65bfade48ca76f68f8a2774805872edc434fb0','bob@bank.example','["risk"]','2022-01-15 08:00:00.000000');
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
	resolution TEXT, wait_codes JSON, appraised JSON, 
	PRIMARY KEY (id), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "proposals" VALUES(1,'cards','review','approved','["a step of 60 is larger than max_step, 40"]','{"cutoff":660.0,"status":"cutoff","follows":"annual","source_id":3,"reason":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year","expires_at":null,"requested_by":null}',NULL,NULL,'2022-01-15 00:00:00.000000','(schedule)','2022-01-15 00:00:00.000000','bob',NULL,'["max_step"]','{"flips_to":"decline","scores":[600.0,660.0],"share":0.2,"applicants":200000.0,"bad_rate":0.08005223397302669,"before":{"cutoff":600.0,"status":"cutoff","level":6,"acceptance_rate":0.6666666666666666,"bad_rate":0.03678385294588443,"profit_per_year":273046.9057637124,"expected_cost":736302.5545066036},"after":{"cutoff":660.0,"status":"cutoff","level":9,"acceptance_rate":0.4666666666666666,"bad_rate":0.01824026107710918,"profit_per_year":518241.7945997942,"expected_cost":600083.1718198914},"based_on":"the line tracked through cohort 2020-12 at 12 months","mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"saving_per_year":245194.88883608178,"saving_per_year_interval":[106528.14904931295,406620.6251189504]}');
INSERT INTO "proposals" VALUES(2,'cards','settings','pending','["the scorecard requires approval by a second key"]',NULL,'{"refer_margin":10.0}',NULL,'2022-02-10 00:00:00.000000','ann',NULL,NULL,NULL,'["approval"]',NULL);
INSERT INTO "proposals" VALUES(3,'graded','adopt','pending','["a step of 2 is larger than max_step, 1"]','{"cutoff":4.0,"status":"cutoff","follows":"static","source_id":null,"reason":"agreed","expires_at":null,"requested_by":"ann"}',NULL,NULL,'2022-02-10 00:00:00.000000','ann',NULL,NULL,NULL,'["max_step"]','{"flips_to":"decline","scores":[2.0,4.0],"share":0.6919275123558484,"applicants":691927.5123558483,"bad_rate":0.14931103714617366,"before":{"cutoff":2.0,"status":"cutoff","level":2,"grade":"C","acceptance_rate":0.8056013179571664,"bad_rate":0.137471133092382,"profit_per_year":-16759595.509506863,"expected_cost":-60624319.396249},"after":{"cutoff":4.0,"status":"cutoff","level":4,"grade":"A","acceptance_rate":0.11367380560131796,"bad_rate":0.06540215189538923,"profit_per_year":-2005866.5099774427,"expected_cost":-4111620749.7997146},"based_on":"the line tracked through cohort 2021-10 at 2 months","mix":{"first_month":"2021-08","last_month":"2021-11","source":"accounts","counts":[236.0,460.0,380.0,138.0],"per_year":3642.0},"saving_per_year":14753728.99952942,"saving_per_year_interval":[8816114.144409485,21028892.288612403]}');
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
	terms JSON, requested_by TEXT, grade TEXT, kind TEXT, saving_per_year DOUBLE, set_by_id INTEGER, 
	PRIMARY KEY (id), 
	FOREIGN KEY(source_id) REFERENCES publications (id), 
	CONSTRAINT one_publication_a_review UNIQUE (scorecard, strategy, review_month), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "publications" VALUES(1,'cards','static','2022-01',NULL,600.0,6,'the scorecard''s initial_cutoff','{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}',0,'2022-01-15 00:00:00.000000','ann',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(2,'cards','live','2022-01',NULL,600.0,6,'static, 2022-01: the scorecard''s initial_cutoff sets the first live cutoff, 600','{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}',0,'2022-01-15 00:00:00.000000','ann','annual',1,NULL,'{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}',NULL,NULL,'first',NULL,NULL);
INSERT INTO "publications" VALUES(3,'cards','annual','2022-01','2022-01',660.0,9,'the cheapest cutoff for cohort 2020-12 at 12 months','{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}',0,'2022-01-15 00:00:00.000000','(schedule)',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(4,'cards','semiannual','2022-01','2022-01',660.0,9,'the cheapest cutoff for cohort 2020-12 at 12 months','{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}',0,'2022-01-15 00:00:00.000000','(schedule)',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(5,'cards','adaptive','2022-01','2022-01',660.0,9,'moving from 600 to 660 is expected to save 245,000 a year, which is more than the 28,000 that a change needs (a change cost of 1,330, and 26,700 for the estimate''s error)','{"fit":{"month":"2020-12","horizon_months":12,"method":"monthly_hazard","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.434900820540928,"slope":0.017317281965098685,"intercept_se":0.2677662483132812,"slope_se":0.00045217452155091087,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":600083.1718198914,"acceptance_rate":0.4666666666666666,"bad_rate":0.01824026107710918,"break_even":{"score":660.0708539095373,"lower":651.7317097078147,"upper":668.8592745835778},"intercept_shift":1.0390369179059211,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":{"explanation":"The counts are of loans scored from 2020-12 to 2020-12, and the line is for new loans. From 2021-12 to 2021-12, open loans had 16,798 defaults, where loans like those counted would have had 16,798. Weighing the newest months most, it expects a bad rate of 1.82% at this cutoff, where the counts give 1.82%.","months":[{"month":"2021-12","defaults":16797.615857,"expected":16797.615856520373}]}}',0,'2022-01-15 00:00:00.000000','(schedule)',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(6,'cards','live','2022-01',NULL,660.0,9,'annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year','{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}',0,'2022-01-15 00:00:00.000000','bob','annual',3,NULL,'{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}',NULL,NULL,'review',2.45194888836081780034e+05,NULL);
INSERT INTO "publications" VALUES(7,'cards','live','2022-02',NULL,670.0,NULL,'by hand','{"fit":{"month":"2020-12","horizon_months":12,"method":"monthly_hazard","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.434900820540928,"slope":0.017317281965098685,"intercept_se":0.2677662483132812,"slope_se":0.00045217452155091087,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":605136.2704151033,"acceptance_rate":0.4333333333333333,"bad_rate":0.016535639979950383,"break_even":{"score":660.0708539095373,"lower":651.7317097078147,"upper":668.8592745835778},"intercept_shift":0.17317281965098685,"outside_observed_range":false,"warnings":["the cutoff lies inside a band, which its costs split pro rata"],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":{"explanation":"The counts are of loans scored from 2020-12 to 2020-12, and the line is for new loans. From 2021-12 to 2021-12, open loans had 16,798 defaults, where loans like those counted would have had 16,798. Weighing the newest months most, it expects a bad rate of 1.65% at this cutoff, where the counts give 1.65%.","months":[{"month":"2021-12","defaults":16797.615857,"expected":16797.615856520373}]}}',0,'2022-02-10 00:00:00.000000','ann','override',NULL,'2022-06-01 00:00:00.000000','{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}','ann',NULL,'override',-9095.57747138146,NULL);
INSERT INTO "publications" VALUES(8,'cards','adaptive','2022-02',NULL,620.0,7,'made again, as the figures under it changed: moving from 600 to 620 is expected to save 33,000 a year, which is more than the 14,000 that a change needs (a change cost of 990, and 13,000 for the estimate''s error)','{"fit":{"month":"2020-12","horizon_months":12,"method":"monthly_hazard","goods":830825.2094331187,"bads":69174.7905668813,"intercept":-7.939593485537634,"slope":0.01750554348140115,"intercept_se":0.480553954228301,"slope_se":0.0007913007510486102,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-07","horizon_months":12,"revision":1},{"month":"2020-08","horizon_months":12,"revision":1},{"month":"2020-09","horizon_months":12,"revision":1},{"month":"2020-10","horizon_months":12,"revision":3},{"month":"2020-11","horizon_months":12,"revision":1},{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":531846.5164746162,"acceptance_rate":0.6,"bad_rate":0.01595942412950918,"break_even":{"score":624.6778782223994,"lower":610.2215511535416,"upper":639.7543030994135},"intercept_shift":0.350110869628023,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-10","last_month":"2020-12","source":"accounts","counts":[30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0],"per_year":1800000.0},"horizon_months":12,"tracking":{"explanation":"The counts are of loans scored from 2020-07 to 2020-12, and the line is for new loans. From 2021-07 to 2021-12, open loans had 69,175 defaults, where loans like those counted would have had 69,175. Weighing the newest months most, it expects a bad rate of 1.60% at this cutoff, where the counts give 2.00%.","months":[{"month":"2021-07","defaults":992.16357,"expected":11529.131761146897},{"month":"2021-08","defaults":16797.615857,"expected":11529.131761146897},{"month":"2021-09","defaults":16797.615857,"expected":11529.131761146897},{"month":"2021-10","defaults":16797.615857,"expected":11529.131761146897},{"month":"2021-11","defaults":992.16357,"expected":11529.131761146897},{"month":"2021-12","defaults":16797.615857,"expected":11529.131761146897}]}}',0,'2022-02-10 00:00:00.000000','bob',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(9,'graded','static','2022-02',NULL,1.0,1,'the scorecard''s initial_cutoff','{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}',0,'2022-02-10 00:00:00.000000','ann',NULL,NULL,NULL,NULL,NULL,'D',NULL,NULL,NULL);
INSERT INTO "publications" VALUES(10,'graded','live','2022-02',NULL,1.0,1,'static, 2022-02: the scorecard''s initial_cutoff sets the first live cutoff, D','{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}',0,'2022-02-10 00:00:00.000000','ann','static',9,NULL,'{"direction":"higher_is_safer","score_range":[1.0,4.0],"refer_margin":0.0,"labels":{"accept":null,"decline":null,"refer":null},"model":null,"test_share":null,"grades":["A","B","C","D"]}',NULL,'D','first',NULL,NULL);
INSERT INTO "publications" VALUES(11,'graded','annual','2022-02',NULL,NULL,5,'on request: the cheapest cutoff for cohort 2021-10 at 2 months','{"fit":{"month":"2021-10","horizon_months":2,"method":"logistic","goods":276.0,"bads":40.0,"intercept":0.817547880699609,"slope":0.485681537449495,"intercept_se":0.42857216634025036,"slope_se":0.1845078723791758,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-10","horizon_months":2,"revision":1}],"costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-4864873040.267707,"acceptance_rate":0.0,"bad_rate":null,"break_even":{"score":17.280443756109058,"lower":10.792890210349052,"upper":61.46871183741839},"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-11","source":"accounts","counts":[236.0,460.0,380.0,138.0],"per_year":3642.0},"horizon_months":2,"tracking":null}',0,'2022-02-10 00:00:00.000000','ann',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(12,'graded','semiannual','2022-02',NULL,NULL,5,'on request: the cheapest cutoff for cohort 2021-10 at 2 months','{"fit":{"month":"2021-10","horizon_months":2,"method":"logistic","goods":276.0,"bads":40.0,"intercept":0.817547880699609,"slope":0.485681537449495,"intercept_se":0.42857216634025036,"slope_se":0.1845078723791758,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-10","horizon_months":2,"revision":1}],"costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-4864873040.267707,"acceptance_rate":0.0,"bad_rate":null,"break_even":{"score":17.280443756109058,"lower":10.792890210349052,"upper":61.46871183741839},"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-11","source":"accounts","counts":[236.0,460.0,380.0,138.0],"per_year":3642.0},"horizon_months":2,"tracking":null}',0,'2022-02-10 00:00:00.000000','ann',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(13,'graded','annual_6m','2022-02',NULL,NULL,5,'on request: the cheapest cutoff for cohort 2021-10 at 2 months','{"fit":{"month":"2021-10","horizon_months":2,"method":"logistic","goods":276.0,"bads":40.0,"intercept":0.817547880699609,"slope":0.485681537449495,"intercept_se":0.42857216634025036,"slope_se":0.1845078723791758,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-10","horizon_months":2,"revision":1}],"costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-4864873040.267707,"acceptance_rate":0.0,"bad_rate":null,"break_even":{"score":17.280443756109058,"lower":10.792890210349052,"upper":61.46871183741839},"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-11","source":"accounts","counts":[236.0,460.0,380.0,138.0],"per_year":3642.0},"horizon_months":2,"tracking":null}',0,'2022-02-10 00:00:00.000000','ann',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(14,'graded','semiannual_6m','2022-02',NULL,NULL,5,'on request: the cheapest cutoff for cohort 2021-10 at 2 months','{"fit":{"month":"2021-10","horizon_months":2,"method":"logistic","goods":276.0,"bads":40.0,"intercept":0.817547880699609,"slope":0.485681537449495,"intercept_se":0.42857216634025036,"slope_se":0.1845078723791758,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-10","horizon_months":2,"revision":1}],"costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-4864873040.267707,"acceptance_rate":0.0,"bad_rate":null,"break_even":{"score":17.280443756109058,"lower":10.792890210349052,"upper":61.46871183741839},"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-11","source":"accounts","counts":[236.0,460.0,380.0,138.0],"per_year":3642.0},"horizon_months":2,"tracking":null}',0,'2022-02-10 00:00:00.000000','ann',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(15,'graded','adaptive','2022-02',NULL,NULL,5,'on request: moving from D to decline all is expected to save 21,500,000 EUR a year, which is more than the 67,900 EUR that a change needs (a change cost of 4,520 EUR, and 63,300 EUR for the estimate''s error)','{"fit":{"month":"2021-10","horizon_months":2,"method":"monthly_hazard","goods":790.0,"bads":145.0,"intercept":0.3565918581174534,"slope":0.5757423270369362,"intercept_se":0.23289638890616587,"slope_se":0.09926650947561291,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-08","horizon_months":2,"revision":1},{"month":"2021-09","horizon_months":2,"revision":1},{"month":"2021-10","horizon_months":2,"revision":1},{"month":"2021-11","horizon_months":1,"revision":1}],"costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-4662380362.643604,"acceptance_rate":0.0,"bad_rate":null,"break_even":{"score":15.377970487986591,"lower":11.998695578543478,"upper":22.190635375834166},"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-11","source":"accounts","counts":[236.0,460.0,380.0,138.0],"per_year":3642.0},"horizon_months":2,"tracking":{"explanation":"The counts are of loans scored from 2021-08 to 2021-10, and the line is for new loans. From 2021-09 to 2021-12, open loans had 176 defaults, where loans like those counted would have had 168.","months":[{"month":"2021-09","defaults":24.0,"expected":24.322222327537297},{"month":"2021-10","defaults":47.0,"expected":48.84318315841119},{"month":"2021-11","defaults":50.0,"expected":48.15676610970972},{"month":"2021-12","defaults":55.0,"expected":46.96419174691167}]}}',0,'2022-02-10 00:00:00.000000','ann',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "publications" VALUES(16,'graded','live','2022-02',NULL,1.0,1,'the same cutoff under changed settings','{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}',0,'2022-02-10 00:00:00.000000','ann','static',9,NULL,'{"direction":"higher_is_safer","score_range":[1.0,4.0],"refer_margin":0.0,"labels":{"accept":null,"decline":null,"refer":null},"model":null,"test_share":null,"grades":["A","B","C","D"],"tiers":[{"name":"prime","cutoff":4.0},{"name":"other"}]}',NULL,'D','settings',0.0,10);
INSERT INTO "publications" VALUES(17,'graded','live','2022-02',NULL,2.0,2,'agreed','{"fit":{"month":"2021-10","horizon_months":2,"method":"monthly_hazard","goods":790.0,"bads":145.0,"intercept":0.3565918581174534,"slope":0.5757423270369362,"intercept_se":0.23289638890616587,"slope_se":0.09926650947561291,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-08","horizon_months":2,"revision":1},{"month":"2021-09","horizon_months":2,"revision":1},{"month":"2021-10","horizon_months":2,"revision":1},{"month":"2021-11","horizon_months":1,"revision":1}],"costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-60624319.396249,"acceptance_rate":0.8056013179571664,"bad_rate":0.137471133092382,"break_even":{"score":15.377970487986591,"lower":11.998695578543478,"upper":22.190635375834166},"intercept_shift":0.5757423270369362,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-11","source":"accounts","counts":[236.0,460.0,380.0,138.0],"per_year":3642.0},"horizon_months":2,"tracking":{"explanation":"The counts are of loans scored from 2021-08 to 2021-10, and the line is for new loans. From 2021-09 to 2021-12, open loans had 176 defaults, where loans like those counted would have had 168. Weighing the newest months most, it expects a bad rate of 13.75% at this cutoff, where the counts give 13.26%.","months":[{"month":"2021-09","defaults":24.0,"expected":24.322222327537297},{"month":"2021-10","defaults":47.0,"expected":48.84318315841119},{"month":"2021-11","defaults":50.0,"expected":48.15676610970972},{"month":"2021-12","defaults":55.0,"expected":46.96419174691167}]}}',0,'2022-02-10 00:00:00.000000','ann','static',NULL,NULL,'{"direction":"higher_is_safer","score_range":[1.0,4.0],"refer_margin":0.0,"labels":{"accept":null,"decline":null,"refer":null},"model":null,"test_share":null,"grades":["A","B","C","D"],"tiers":[{"name":"prime","cutoff":4.0},{"name":"other"}]}','ann','C','adopt',4743257.66198295,NULL);
CREATE TABLE reviews (
	id INTEGER NOT NULL, 
	scorecard TEXT NOT NULL, 
	strategy TEXT NOT NULL, 
	month TEXT NOT NULL, 
	on_request BOOLEAN NOT NULL, 
	status TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	recorded_at DATETIME NOT NULL, 
	publication_id INTEGER, outcomes_digest TEXT, costs_digest TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name), 
	FOREIGN KEY(publication_id) REFERENCES publications (id)
);
INSERT INTO "reviews" VALUES(1,'cards','annual','2022-01',0,'published','the cheapest cutoff for cohort 2020-12 at 12 months','2022-01-15 00:00:00.000000',3,'f55b26b36f493129','8d4e31c9be91d9a2');
INSERT INTO "reviews" VALUES(2,'cards','semiannual','2022-01',0,'published','the cheapest cutoff for cohort 2020-12 at 12 months','2022-01-15 00:00:00.000000',4,'f55b26b36f493129','8d4e31c9be91d9a2');
INSERT INTO "reviews" VALUES(3,'cards','annual_6m','2022-01',0,'waiting','cohort 2021-06 at 6 months has not been posted','2022-01-15 00:00:00.000000',NULL,'05bfa0968a1e0982','8d4e31c9be91d9a2');
INSERT INTO "reviews" VALUES(4,'cards','semiannual_6m','2022-01',0,'waiting','cohort 2021-06 at 6 months has not been posted','2022-01-15 00:00:00.000000',NULL,'05bfa0968a1e0982','8d4e31c9be91d9a2');
INSERT INTO "reviews" VALUES(5,'cards','adaptive','2022-01',0,'published','moving from 600 to 660 is expected to save 245,000 a year, which is more than the 28,000 that a change needs (a change cost of 1,330, and 26,700 for the estimate''s error)','2022-01-15 00:00:00.000000',5,'f55b26b36f493129','8d4e31c9be91d9a2');
INSERT INTO "reviews" VALUES(6,'cards','quarterly','2022-01',0,'waiting','cohort 2021-09 at 3 months has not been posted','2022-01-15 00:00:00.000000',NULL,'05bfa0968a1e0982','8d4e31c9be91d9a2');
INSERT INTO "reviews" VALUES(7,'cards','adaptive','2022-02',0,'waiting','cohort 2021-01 at 12 months has not been posted','2022-02-10 00:00:00.000000',NULL,'f55b26b36f493129','8d4e31c9be91d9a2');
INSERT INTO "reviews" VALUES(8,'cards','adaptive','2022-01',0,'published','made again, as the figures under it changed: moving from 600 to 620 is expected to save 33,000 a year, which is more than the 14,000 that a change needs (a change cost of 990, and 13,000 for the estimate''s error)','2022-02-10 00:00:00.000000',8,'ab5e2da9b2d33c21','8d4e31c9be91d9a2');
INSERT INTO "reviews" VALUES(9,'graded','annual','2022-02',0,'waiting','cohort 2021-11 at 2 months has not been posted','2022-02-10 00:00:00.000000',NULL,'05bfa0968a1e0982','80368f7cea853b85');
INSERT INTO "reviews" VALUES(10,'graded','semiannual','2022-02',0,'waiting','cohort 2021-11 at 2 months has not been posted','2022-02-10 00:00:00.000000',NULL,'05bfa0968a1e0982','80368f7cea853b85');
INSERT INTO "reviews" VALUES(11,'graded','annual_6m','2022-02',0,'waiting','cohort 2021-11 at 2 months has not been posted','2022-02-10 00:00:00.000000',NULL,'05bfa0968a1e0982','80368f7cea853b85');
INSERT INTO "reviews" VALUES(12,'graded','semiannual_6m','2022-02',0,'waiting','cohort 2021-11 at 2 months has not been posted','2022-02-10 00:00:00.000000',NULL,'05bfa0968a1e0982','80368f7cea853b85');
INSERT INTO "reviews" VALUES(13,'graded','adaptive','2022-02',0,'waiting','cohort 2021-11 at 2 months has not been posted','2022-02-10 00:00:00.000000',NULL,'682edeb825695cef','80368f7cea853b85');
INSERT INTO "reviews" VALUES(14,'graded','annual','2022-02',1,'published','on request: the cheapest cutoff for cohort 2021-10 at 2 months','2022-02-10 00:00:00.000000',11,'a4e20ce6ec8ddc1a','80368f7cea853b85');
INSERT INTO "reviews" VALUES(15,'graded','semiannual','2022-02',1,'published','on request: the cheapest cutoff for cohort 2021-10 at 2 months','2022-02-10 00:00:00.000000',12,'a4e20ce6ec8ddc1a','80368f7cea853b85');
INSERT INTO "reviews" VALUES(16,'graded','annual_6m','2022-02',1,'published','on request: the cheapest cutoff for cohort 2021-10 at 2 months','2022-02-10 00:00:00.000000',13,'a4e20ce6ec8ddc1a','80368f7cea853b85');
INSERT INTO "reviews" VALUES(17,'graded','semiannual_6m','2022-02',1,'published','on request: the cheapest cutoff for cohort 2021-10 at 2 months','2022-02-10 00:00:00.000000',14,'a4e20ce6ec8ddc1a','80368f7cea853b85');
INSERT INTO "reviews" VALUES(18,'graded','adaptive','2022-02',1,'published','on request: moving from D to decline all is expected to save 21,500,000 EUR a year, which is more than the 67,900 EUR that a change needs (a change cost of 4,520 EUR, and 63,300 EUR for the estimate''s error)','2022-02-10 00:00:00.000000',15,'682edeb825695cef','80368f7cea853b85');
CREATE TABLE schema_revision (
	revision TEXT NOT NULL
);
INSERT INTO "schema_revision" VALUES('0009');
CREATE TABLE scorecards (
	name TEXT NOT NULL, 
	settings JSON NOT NULL, 
	calibration JSON, 
	drift JSON, draw_key TEXT, restated JSON, cost_basis JSON, wrong_costs JSON, 
	PRIMARY KEY (name)
);
INSERT INTO "scorecards" VALUES('cards','{"direction":"higher_is_safer","band_edges":[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0],"start_month":"2022-01","costs":{"lost_profit":1.0,"default_loss":20.0},"initial_cutoff":600.0,"live_strategy":"annual","population":1000000.0,"horizon_months":12,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{"quarterly":{"every_months":3,"horizon_months":3,"fit":null,"conversion":"constant_rate"}},"change_cost":null,"guardrails":{"floor":null,"ceiling":null,"max_step":40.0,"min_acceptance_rate":null},"require_approval":true,"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"score_scale":"points","test_share":{"rate":1e-9,"points":5.0},"archived":false}','{"intercept":-8.477567640378767,"slope":0.017410757370517907,"conversion":1.0,"scale":"points","horizon_months":12}','{"population_stability_index":0.0,"gini":0.6388469209681611,"ks":0.5044090724094742,"slope":0.01732867951399863,"overdue_cohorts":0.0,"live_evidence_age_months":14.0,"live_excess_cost_ratio":0.009276454875806403,"suspect_cohorts":1.0,"health_warnings":2.0}','ff3c00365ddc4331d8a1354dcf4986bd','[]',NULL,NULL);
INSERT INTO "scorecards" VALUES('graded','{"direction":"higher_is_safer","band_edges":[1.0,2.0,3.0,4.0,5.0],"start_month":"2022-02","costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"initial_cutoff":1.0,"live_strategy":"static","population":1000000.0,"horizon_months":2,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{},"change_cost":null,"pricing":{"funding_rate":0.04,"servicing_rate":0.0,"cost_per_loan":0.0,"loss_given_default":null},"currency":"EUR","guardrails":{"floor":null,"ceiling":null,"max_step":1.0,"min_acceptance_rate":null,"max_bad_rate":0.5},"require_approval":false,"refer_margin":0.0,"labels":{"accept":null,"decline":null,"refer":null},"model":null,"score_scale":"points","test_share":null,"grades":["A","B","C","D"],"tiers":[{"name":"prime","cutoff":4.0},{"name":"other"}],"archived":false}','{"intercept":0.3565918581174534,"slope":0.5757423270369362,"conversion":1.0,"scale":"points","horizon_months":2}','{"population_stability_index":0.007828833048074692,"gini":0.25226449275362306,"ks":0.1891304347826086,"slope":0.485681537449495,"overdue_cohorts":0.0,"live_excess_cost_ratio":4.75467658581189,"suspect_cohorts":0.0,"health_warnings":1.0}','3a9d43813e6c578eed8863c7a76b0798','[]','{"costs":{"lost_profit":0.750846,"default_loss":7508.46,"by_band":[{"lost_profit":-6346.15,"default_loss":7597.22},{"lost_profit":-6021.86,"default_loss":7620.0},{"lost_profit":-5078.81,"default_loss":7092.22},{"lost_profit":-4660.35,"default_loss":7485.0}]},"used":{"lost_profit":-5596.1471776575745,"default_loss":7508.4601848762795,"lost_profit_interval":null,"default_loss_interval":null,"source":"terms","months":["2021-10","2021-11","2021-12"],"as_of":"2021-12","age_months":null,"closed_loans":null,"closed_bads":null,"loss_given_default":0.8505366733618329,"months_seen":4,"longest_term":60,"early_repayment":true,"by_band":[{"band":"D","lost_profit":-6346.149428841393,"default_loss":7597.223698572563,"lost_profit_interval":[-7672.170261504935,-5020.128596177851],"default_loss_interval":[7498.305235901348,7696.142161243778],"closed_loans":null,"realised_profit":null,"amount":9030.337078651686,"rate":0.14553349598398915,"break_even_rate":2.8928462266921997,"lifetime_loss":0.7679850508599352,"profit_per_100":-74.18900604217167},{"band":"C","lost_profit":-6021.861671596196,"default_loss":7620.001504018175,"lost_profit_interval":[-8068.3156949626255,-3975.407648229767],"default_loss_interval":[7516.614141067374,7723.388866968977],"closed_loans":null,"realised_profit":null,"amount":9072.80701754386,"rate":0.13226261555000157,"break_even_rate":1.833545446395874,"lifetime_loss":0.7315205855352479,"profit_per_100":-69.56483230847074},{"band":"B","lost_profit":-5078.806452940095,"default_loss":7092.221356728187,"lost_profit_interval":[-7838.885686624439,-2318.727219255752],"default_loss_interval":[6999.959610304609,7184.483103151765],"closed_loans":null,"realised_profit":null,"amount":8435.390946502057,"rate":0.11822489978473284,"break_even_rate":1.1939245462417603,"lifetime_loss":0.6730365354890829,"profit_per_100":-62.850083489065554},{"band":"A","lost_profit":-4660.348028105312,"default_loss":7484.995258690972,"lost_profit_interval":[-8769.935743251128,-550.7603129594954],"default_loss_interval":[7387.450034989354,7582.54048239259],"closed_loans":null,"realised_profit":null,"amount":8892.372881355932,"rate":0.10194287647083652,"break_even_rate":0.7916831970214844,"lifetime_loss":0.5932451795572212,"profit_per_100":-54.485862223710825}],"set_by_hand":[]},"errors":[[[556.0648024283082,968.4182323599255,1398.5695585881008,2063.2158299386356],[-1.7594366687441356,-1.0497430747238874,-0.6844656267945982,-0.4322676437607334]],[[364.44133531599806,388.14638793189687,132.60728441946472,-370.30138990856494],[-1.1049977796000892,-2.876881471910656,-4.048853695655182,-5.563204356718618]],[[-124.93557267641961,37.596877999196906,96.32587176280589,-49.26073739250467],[4.829067638553897,5.013122937762742,5.350473903508869,6.258209949778996]],[[4.607022454634434,0.3091302618053337,-4.219389019456325,1.5673738791445875],[49.74230212573718,51.0948819533803,46.55797975357443,48.27959675268059]],[[-8.293435628137441,17.249078930165776,-15.215020736812473,4.451153652376044],[-0.9701105769404559,-2.35943408132454,0.28341856446505537,2.4299345865549635]],[[-0.6133350419052525,1.1517485700671164,-0.9793884197045499,0.28889283149543016],[-4.788354627774105,11.477406668248893,0.5201375621949201,-7.758663108194289]],[[0.20448934230643148,-0.32892624818536315,0.2810426900242271,-0.09392387364741729],[-4.622870471698586,0.16808546303468316,1.548895931813676,3.101581077091357]]],"later_losses":[6765.937856753219,6501.288069203344,5564.931259188847,5172.420688406173]}',NULL);
CREATE TABLE sign_ins (
	token_hash TEXT NOT NULL, 
	key_name TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	expires_at DATETIME NOT NULL, 
	PRIMARY KEY (token_hash), 
	FOREIGN KEY(key_name) REFERENCES api_keys (name)
);
INSERT INTO "sign_ins" VALUES('0643c6b5c32024930f05ec0f9275c1c6527659cfc88ccefc57c4eaca5cfa05fa','ann','session','2022-01-15 08:00:00.000000');
CREATE TABLE uploads (
	id INTEGER NOT NULL, 
	scorecard TEXT NOT NULL, 
	posted_at DATETIME NOT NULL, 
	posted_by TEXT NOT NULL, 
	replaced JSON NOT NULL, 
	posted_after INTEGER NOT NULL, 
	undone_after INTEGER, 
	PRIMARY KEY (id), 
	FOREIGN KEY(scorecard) REFERENCES scorecards (name)
);
INSERT INTO "uploads" VALUES(1,'cards','2022-01-15 00:00:00.000000','feed','{"revisions":[[24251,12,1]],"checks":[],"basis":null}',2,NULL);
INSERT INTO "uploads" VALUES(2,'cards','2022-01-15 00:00:00.000000','feed','{"revisions":[[24251,12,2]],"checks":[[24251,12,{}]],"basis":null}',2,NULL);
INSERT INTO "uploads" VALUES(3,'cards','2022-02-10 00:00:00.000000','feed','{"revisions":[[24247,12,1]],"checks":[[24251,12,{}]],"basis":null}',7,NULL);
INSERT INTO "uploads" VALUES(4,'cards','2022-02-10 00:00:00.000000','feed','{"revisions":[[24248,12,1]],"checks":[[24247,12,{}],[24251,12,{}]],"basis":null}',7,NULL);
INSERT INTO "uploads" VALUES(5,'cards','2022-02-10 00:00:00.000000','feed','{"revisions":[[24249,12,1]],"checks":[[24247,12,{}],[24248,12,{}],[24251,12,{}]],"basis":null}',7,NULL);
INSERT INTO "uploads" VALUES(6,'cards','2022-02-10 00:00:00.000000','feed','{"revisions":[[24245,12,1]],"checks":[[24247,12,{}],[24248,12,{}],[24249,12,{}],[24251,12,{}]],"basis":null}',7,NULL);
INSERT INTO "uploads" VALUES(7,'cards','2022-02-10 00:00:00.000000','feed','{"revisions":[[24246,12,1]],"checks":[[24245,12,{"book":"it has 992 bads, where its scores and the months around it predict about 16,798"}],[24247,12,{}],[24248,12,{}],[24249,12,{}],[24251,12,{}]],"basis":null}',7,NULL);
INSERT INTO "uploads" VALUES(8,'cards','2022-02-10 00:00:00.000000','feed','{"revisions":[[24250,12,1]],"checks":[[24245,12,{"book":"it has 992 bads, where its scores and the months around it predict about 16,798"}],[24246,12,{"book":"it has 992 bads, where its scores and the months around it predict about 16,798"}],[24247,12,{}],[24248,12,{}],[24249,12,{}],[24251,12,{}]],"basis":null}',7,NULL);
INSERT INTO "uploads" VALUES(9,'cards','2022-02-10 00:00:00.000000','feed','{"revisions":[[24249,12,2]],"checks":[[24246,12,{"book":"it has 992 bads, where its scores and the months around it predict about 16,798","confirmed":"real"}],[24247,12,{}],[24248,12,{}],[24249,12,{}],[24250,12,{"book":"it has 992 bads, where its scores and the months around it predict about 16,798"}],[24251,12,{}]],"basis":null}',7,7);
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
CREATE TRIGGER decisions_keep_the_answer BEFORE UPDATE OF id, scorecard, decision, label,
        referred_for, score, cutoff, strategy, publication_id, probability_of_default, decided_at,
        requested_by, test
    ON decisions BEGIN SELECT RAISE(ABORT, 'a decision can only be erased or pruned'); END;
CREATE TRIGGER decisions_only_erasure BEFORE UPDATE ON decisions WHEN (
        NEW.idempotency_key IS NULL AND NEW.batch_position IS NULL AND NEW.request_hash IS NULL AND CASE WHEN NEW.application_id IS OLD.application_id
            THEN NEW.reason_codes = OLD.reason_codes AND OLD.idempotency_key IS NOT NULL
            ELSE unicode(NEW.application_id) = 127 AND unicode(OLD.application_id) <> 127
                AND NEW.reason_codes = '[]'
        END
    ) IS NOT TRUE BEGIN SELECT RAISE(ABORT, 'a decision can only be erased or pruned'); END;
CREATE TRIGGER decisions_only_pruning BEFORE DELETE ON decisions
    WHEN date(OLD.decided_at, 'start of month') = date('now', 'start of month') BEGIN SELECT RAISE(ABORT, 'a decision can only be erased or pruned'); END;
CREATE TRIGGER decisions_keep_the_tier BEFORE UPDATE OF tier, grade, cutoff_grade ON decisions BEGIN SELECT RAISE(ABORT, 'a decision can only be erased or pruned'); END;
CREATE INDEX uploads_in_order ON uploads (scorecard, id);
COMMIT;
