SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE FUNCTION public.refuse_rewrite() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.alert_deliveries (
    alert_id integer NOT NULL,
    target text NOT NULL,
    delivered_at timestamp with time zone NOT NULL
);
CREATE TABLE public.alert_targets (
    target text NOT NULL,
    added_at timestamp with time zone NOT NULL,
    free_at timestamp with time zone NOT NULL,
    failures integer NOT NULL
);
CREATE TABLE public.alerts (
    id integer NOT NULL,
    scorecard text NOT NULL,
    raised_at timestamp with time zone NOT NULL,
    message json NOT NULL,
    condition text
);
CREATE SEQUENCE public.alerts_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.alerts_id_seq OWNED BY public.alerts.id;
CREATE TABLE public.api_keys (
    name text NOT NULL,
    role text NOT NULL,
    key_hash text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone
);
CREATE TABLE public.applicant_counts (
    scorecard text NOT NULL,
    settled_before text NOT NULL,
    settled json NOT NULL,
    unsettled json NOT NULL,
    edges json NOT NULL
);
CREATE TABLE public.audit (
    id integer NOT NULL,
    at timestamp with time zone NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    details json NOT NULL,
    scorecard text
);
CREATE SEQUENCE public.audit_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.audit_id_seq OWNED BY public.audit.id;
CREATE TABLE public.change_stamp (
    id integer NOT NULL,
    stamp text NOT NULL
);
CREATE SEQUENCE public.change_stamp_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.change_stamp_id_seq OWNED BY public.change_stamp.id;
CREATE TABLE public.decisions (
    id uuid NOT NULL,
    scorecard text NOT NULL,
    decision text NOT NULL,
    strategy text NOT NULL,
    publication_id integer NOT NULL,
    reason_codes json NOT NULL,
    decided_at timestamp with time zone NOT NULL,
    requested_by text NOT NULL,
    application_id text,
    label text,
    referred_for text,
    score double precision,
    cutoff double precision,
    probability_of_default double precision,
    idempotency_key text,
    batch_position integer,
    request_hash text,
    test boolean
);
CREATE TABLE public.job_runs (
    id integer NOT NULL,
    scorecard text NOT NULL,
    started_by text NOT NULL,
    started_at timestamp with time zone NOT NULL,
    finished_at timestamp with time zone NOT NULL,
    status text NOT NULL,
    error text,
    published integer NOT NULL,
    held integer NOT NULL,
    waiting integer NOT NULL,
    gaps integer NOT NULL
);
CREATE SEQUENCE public.job_runs_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.job_runs_id_seq OWNED BY public.job_runs.id;
CREATE TABLE public.outcome_checks (
    scorecard text NOT NULL,
    month text NOT NULL,
    horizon_months integer NOT NULL,
    revision integer NOT NULL,
    kind text NOT NULL,
    reason text NOT NULL
);
CREATE TABLE public.outcomes (
    scorecard text NOT NULL,
    month text NOT NULL,
    horizon_months integer NOT NULL,
    revision integer NOT NULL,
    goods json NOT NULL,
    bads json NOT NULL,
    mean_score json NOT NULL,
    applications json NOT NULL,
    posted_at timestamp with time zone NOT NULL,
    posted_by text NOT NULL,
    withdrawn text,
    from_loans boolean
);
CREATE TABLE public.proposals (
    id integer NOT NULL,
    scorecard text NOT NULL,
    kind text NOT NULL,
    status text NOT NULL,
    waits_because json NOT NULL,
    move json,
    settings json,
    swap_set json,
    proposed_at timestamp with time zone NOT NULL,
    proposed_by text NOT NULL,
    resolved_at timestamp with time zone,
    resolved_by text,
    resolution text
);
CREATE SEQUENCE public.proposals_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.proposals_id_seq OWNED BY public.proposals.id;
CREATE TABLE public.publications (
    id integer NOT NULL,
    scorecard text NOT NULL,
    strategy text NOT NULL,
    effective_month text NOT NULL,
    review_month text,
    cutoff double precision,
    level integer,
    reason text NOT NULL,
    evidence json NOT NULL,
    backfilled boolean NOT NULL,
    published_at timestamp with time zone NOT NULL,
    published_by text NOT NULL,
    follows text,
    source_id integer,
    expires_at timestamp with time zone,
    terms json,
    requested_by text
);
CREATE SEQUENCE public.publications_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.publications_id_seq OWNED BY public.publications.id;
CREATE TABLE public.reviews (
    id integer NOT NULL,
    scorecard text NOT NULL,
    strategy text NOT NULL,
    month text NOT NULL,
    on_request boolean NOT NULL,
    status text NOT NULL,
    reason text NOT NULL,
    recorded_at timestamp with time zone NOT NULL,
    publication_id integer
);
CREATE SEQUENCE public.reviews_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.reviews_id_seq OWNED BY public.reviews.id;
CREATE TABLE public.scorecards (
    name text NOT NULL,
    settings json NOT NULL,
    calibration json,
    drift json,
    draw_key text,
    restated json
);
CREATE TABLE public.sign_ins (
    token_hash text NOT NULL,
    key_name text NOT NULL,
    kind text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.alerts ALTER COLUMN id SET DEFAULT nextval('public.alerts_id_seq'::regclass);
ALTER TABLE ONLY public.audit ALTER COLUMN id SET DEFAULT nextval('public.audit_id_seq'::regclass);
ALTER TABLE ONLY public.change_stamp ALTER COLUMN id SET DEFAULT nextval('public.change_stamp_id_seq'::regclass);
ALTER TABLE ONLY public.job_runs ALTER COLUMN id SET DEFAULT nextval('public.job_runs_id_seq'::regclass);
ALTER TABLE ONLY public.proposals ALTER COLUMN id SET DEFAULT nextval('public.proposals_id_seq'::regclass);
ALTER TABLE ONLY public.publications ALTER COLUMN id SET DEFAULT nextval('public.publications_id_seq'::regclass);
ALTER TABLE ONLY public.reviews ALTER COLUMN id SET DEFAULT nextval('public.reviews_id_seq'::regclass);
INSERT INTO public.alembic_version VALUES ('0003');
INSERT INTO public.alert_deliveries VALUES (5, 'a-target', '2022-02-10 00:00:00+00');
INSERT INTO public.alert_targets VALUES ('a-target', '2022-02-10 00:00:00+00', '2022-02-10 00:00:00+00', 0);
INSERT INTO public.alerts VALUES (1, 'cards', '2022-01-15 00:00:00+00', '{"title":"the live cutoff was set to 600","happened":"Published by ann. Reason: static, 2022-01: the scorecard''s initial_cutoff, which sets the first live cutoff, 600","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}', NULL);
INSERT INTO public.alerts VALUES (2, 'cards', '2022-01-15 00:00:00+00', '{"title":"proposal 1 waits for approval","happened":"This change (review) waits because a step of 60 is larger than max_step, 40.","to_do":"Approve or reject it. Until then, decisions stay as they are.","page":"/changes"}', NULL);
INSERT INTO public.alerts VALUES (4, 'cards', '2022-01-15 00:00:00+00', '{"title":"the live cutoff moved from 600 to 660","happened":"Published by bob. Reason: annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}', NULL);
INSERT INTO public.alerts VALUES (5, 'cards', '2022-02-10 00:00:00+00', '{"title":"the live cutoff moved from 660 to 670","happened":"Published by ann. Reason: by hand","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}', NULL);
INSERT INTO public.alerts VALUES (6, 'cards', '2022-02-10 00:00:00+00', '{"title":"proposal 2 waits for approval","happened":"This change (settings) waits because the scorecard requires approval by a second key.","to_do":"Approve or reject it. Until then, decisions stay as they are.","page":"/changes"}', NULL);
INSERT INTO public.alerts VALUES (3, 'cards', '2022-01-15 00:00:00+00', '{"title":"a new health warning","happened":"The health check found that the current optimum, 660, should cost 18.5% less than the live cutoff.","to_do":"Read the scorecard''s health, and judge whether its cutoff or model should change.","page":""}', NULL);
INSERT INTO public.alerts VALUES (7, 'cards', '2022-02-10 00:00:00+00', '{"title":"1 cohort looks wrong","happened":"These outcomes are suspect: cohort 2020-06 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Post a corrected one, withdraw the cohorts, or confirm them.","page":""}', NULL);
INSERT INTO public.alerts VALUES (8, 'cards', '2022-02-10 00:00:00+00', '{"title":"1 cohort looks wrong","happened":"These outcomes are suspect: cohort 2020-07 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Post a corrected one, withdraw the cohorts, or confirm them.","page":""}', NULL);
INSERT INTO public.alerts VALUES (9, 'cards', '2022-02-10 00:00:00+00', '{"title":"2 cohorts look wrong","happened":"These outcomes are suspect: cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Post a corrected one, withdraw the cohorts, or confirm them.","page":""}', NULL);
INSERT INTO public.api_keys VALUES ('ann', 'admin', '20314154da630eada22f00f76be9e5d65998ff1794aa9f1e16055298b4d89d4c', '2022-01-15 00:00:00+00', NULL);
INSERT INTO public.api_keys VALUES ('gone', 'admin', 'f98a6e9e5cb17abe7e19fff20fa2fa952d841d6dd6500acf466f8f6ebd04e2ec', '2022-01-15 00:00:00+00', '2022-01-15 00:00:00+00');
INSERT INTO public.applicant_counts VALUES ('cards', '2022-02-09T23:00:00+00:00', '{}', '{"2022-02":[[0,0,1,0,0,0,0,0,0,0,0,0,0,0,0],[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0]]}', '[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0]');
INSERT INTO public.audit VALUES (1, '2022-01-15 00:00:00+00', '(command line)', 'key_created', '{"name":"ann","role":"admin"}', NULL);
INSERT INTO public.audit VALUES (2, '2022-01-15 00:00:00+00', '(command line)', 'key_created', '{"name":"gone","role":"admin"}', NULL);
INSERT INTO public.audit VALUES (3, '2022-01-15 00:00:00+00', '(command line)', 'key_revoked', '{"name":"gone"}', NULL);
INSERT INTO public.audit VALUES (4, '2022-01-15 00:00:00+00', 'ann', 'scorecard_created', '{"settings":{"direction":"higher_is_safer","band_edges":[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0],"start_month":"2022-01","costs":{"lost_profit":1.0,"default_loss":20.0},"initial_cutoff":600.0,"live_strategy":"annual","population":1000000.0,"horizon_months":12,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{"quarterly":{"every_months":3,"horizon_months":3,"fit":null,"conversion":"constant_rate"}},"change_cost":null,"guardrails":{"floor":null,"ceiling":null,"max_step":40.0,"min_acceptance_rate":null},"require_approval":false,"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"score_scale":"points","test_share":{"rate":1e-9,"points":5.0},"archived":false}}', 'cards');
INSERT INTO public.audit VALUES (5, '2022-01-15 00:00:00+00', 'ann', 'live_published', '{"publication_id":2,"cutoff":"600","previous":null,"reason":"static, 2022-01: the scorecard''s initial_cutoff, which sets the first live cutoff, 600"}', 'cards');
INSERT INTO public.audit VALUES (6, '2022-01-15 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-12","last_month":"2020-12","new":1,"revised":0}', 'cards');
INSERT INTO public.audit VALUES (7, '2022-01-15 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-12","last_month":"2020-12","new":0,"revised":1}', 'cards');
INSERT INTO public.audit VALUES (8, '2022-01-15 00:00:00+00', '(schedule)', 'proposed', '{"proposal_id":1,"kind":"review","waits_because":["a step of 60 is larger than max_step, 40"]}', 'cards');
INSERT INTO public.audit VALUES (9, '2022-01-15 00:00:00+00', 'bob', 'approved', '{"proposal_id":1,"kind":"review","reason":null}', 'cards');
INSERT INTO public.audit VALUES (10, '2022-01-15 00:00:00+00', 'bob', 'live_published', '{"publication_id":6,"cutoff":"660","previous":"600","reason":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year"}', 'cards');
INSERT INTO public.audit VALUES (11, '2022-02-10 00:00:00+00', 'ann', 'live_published', '{"publication_id":7,"cutoff":"670","previous":"660","reason":"by hand"}', 'cards');
INSERT INTO public.audit VALUES (12, '2022-02-10 00:00:00+00', 'ann', 'scorecard_changed', '{"before":{"require_approval":false},"after":{"require_approval":true}}', 'cards');
INSERT INTO public.audit VALUES (13, '2022-02-10 00:00:00+00', 'ann', 'proposed', '{"proposal_id":2,"kind":"settings","waits_because":["the scorecard requires approval by a second key"]}', 'cards');
INSERT INTO public.audit VALUES (14, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-08","last_month":"2020-08","new":1,"revised":0}', 'cards');
INSERT INTO public.audit VALUES (15, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-09","last_month":"2020-09","new":1,"revised":0}', 'cards');
INSERT INTO public.audit VALUES (16, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-10","last_month":"2020-10","new":1,"revised":0}', 'cards');
INSERT INTO public.audit VALUES (17, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-06","last_month":"2020-06","new":1,"revised":0}', 'cards');
INSERT INTO public.audit VALUES (18, '2022-02-10 00:00:00+00', 'feed', 'outcomes_suspect', '{"count":1,"reasons":["cohort 2020-06 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"]}', 'cards');
INSERT INTO public.audit VALUES (19, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-07","last_month":"2020-07","new":1,"revised":0}', 'cards');
INSERT INTO public.audit VALUES (20, '2022-02-10 00:00:00+00', 'feed', 'outcomes_suspect', '{"count":1,"reasons":["cohort 2020-07 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"]}', 'cards');
INSERT INTO public.audit VALUES (21, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-11","last_month":"2020-11","new":1,"revised":0}', 'cards');
INSERT INTO public.audit VALUES (22, '2022-02-10 00:00:00+00', 'bob', 'outcomes_withdrawn', '{"reason":"wrong","cohorts":[{"month":"2020-06","horizon_months":12,"revision":2}]}', 'cards');
INSERT INTO public.audit VALUES (23, '2022-02-10 00:00:00+00', 'bob', 'outcomes_suspect', '{"count":2,"reasons":["cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"]}', 'cards');
INSERT INTO public.audit VALUES (24, '2022-02-10 00:00:00+00', 'bob', 'outcomes_confirmed', '{"reason":"real","cohorts":[{"month":"2020-07","horizon_months":12,"revision":1}]}', 'cards');
INSERT INTO public.change_stamp VALUES (1, 'b0acfa74fc6d40279213505e2549297c');
INSERT INTO public.decisions VALUES ('017ee0ed-fc00-7000-84bd-76557ad10000', 'cards', 'decline', 'override', 7, '["debt"]', '2022-02-10 00:00:00+00', 'ann', 'Zoë''s 1st', 'sub''prime', NULL, 548.3092596391784, 670, 0.25725609725822385, 'first-batch', 0, '547d10d705c88d89ea36973d79b9c06943b82a85cb6bbfffa83d1549a8db5b4a', false);
INSERT INTO public.decisions VALUES ('017ee0ed-fc00-7000-84bd-76557ad10001', 'cards', 'refer', 'override', 7, '[]', '2022-02-10 00:00:00+00', 'ann', NULL, NULL, 'no_score', NULL, 670, NULL, 'first-batch', 1, NULL, false);
INSERT INTO public.job_runs VALUES (1, 'cards', '(schedule)', '2022-01-15 00:00:00+00', '2022-01-15 00:00:00+00', 'succeeded', NULL, 3, 0, 3, 0);
INSERT INTO public.job_runs VALUES (2, 'cards', '(schedule)', '2022-02-10 00:00:00+00', '2022-02-10 00:00:00+00', 'succeeded', NULL, 0, 0, 4, 0);
INSERT INTO public.job_runs VALUES (3, 'cards', '(schedule)', '2022-02-10 00:00:00+00', '2022-02-10 00:00:00+00', 'succeeded', NULL, 0, 0, 4, 0);
INSERT INTO public.outcome_checks VALUES ('cards', '2020-07', 12, 1, 'book', 'it has 992 bads, where its scores and the months around it predict about 16,798');
INSERT INTO public.outcome_checks VALUES ('cards', '2020-07', 12, 1, 'confirmed', 'real');
INSERT INTO public.outcome_checks VALUES ('cards', '2020-11', 12, 1, 'book', 'it has 992 bads, where its scores and the months around it predict about 16,798');
INSERT INTO public.outcomes VALUES ('cards', '2020-12', 12, 1, '[6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709,9962.97487310721]', '[3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108,37.02512689278956]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-01-15 00:00:00+00', 'feed', NULL, false);
INSERT INTO public.outcomes VALUES ('cards', '2020-12', 12, 2, '[5978.297111616224,6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709]', '[4021.7028883837756,3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-01-15 00:00:00+00', 'feed', NULL, false);
INSERT INTO public.outcomes VALUES ('cards', '2020-08', 12, 1, '[5978.297111616224,6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709]', '[4021.7028883837756,3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-02-10 00:00:00+00', 'feed', NULL, false);
INSERT INTO public.outcomes VALUES ('cards', '2020-09', 12, 1, '[5978.297111616224,6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709]', '[4021.7028883837756,3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-02-10 00:00:00+00', 'feed', NULL, false);
INSERT INTO public.outcomes VALUES ('cards', '2020-10', 12, 1, '[5978.297111616224,6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709]', '[4021.7028883837756,3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-02-10 00:00:00+00', 'feed', NULL, false);
INSERT INTO public.outcomes VALUES ('cards', '2020-06', 12, 1, '[9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709,9962.97487310721,9973.790859436904,9981.453101490066,9986.878234208249,9990.717943076646,9993.434809759689,9995.356816623702,9996.716326982942,9997.677869207897]', '[288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108,37.02512689278956,26.209140563096298,18.54689850993418,13.121765791751386,9.282056923353593,6.565190240311495,4.643183376298111,3.2836730170583905,2.322130792103053]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-02-10 00:00:00+00', 'feed', NULL, false);
INSERT INTO public.outcomes VALUES ('cards', '2020-07', 12, 1, '[9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709,9962.97487310721,9973.790859436904,9981.453101490066,9986.878234208249,9990.717943076646,9993.434809759689,9995.356816623702,9996.716326982942,9997.677869207897]', '[288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108,37.02512689278956,26.209140563096298,18.54689850993418,13.121765791751386,9.282056923353593,6.565190240311495,4.643183376298111,3.2836730170583905,2.322130792103053]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-02-10 00:00:00+00', 'feed', NULL, false);
INSERT INTO public.outcomes VALUES ('cards', '2020-11', 12, 1, '[9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709,9962.97487310721,9973.790859436904,9981.453101490066,9986.878234208249,9990.717943076646,9993.434809759689,9995.356816623702,9996.716326982942,9997.677869207897]', '[288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108,37.02512689278956,26.209140563096298,18.54689850993418,13.121765791751386,9.282056923353593,6.565190240311495,4.643183376298111,3.2836730170583905,2.322130792103053]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-02-10 00:00:00+00', 'feed', NULL, false);
INSERT INTO public.outcomes VALUES ('cards', '2020-06', 12, 2, '[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]', '[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-02-10 00:00:00+00', 'bob', 'wrong', false);
INSERT INTO public.proposals VALUES (1, 'cards', 'review', 'approved', '["a step of 60 is larger than max_step, 40"]', '{"cutoff":660.0,"status":"cutoff","follows":"annual","source_id":3,"reason":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year","expires_at":null,"requested_by":null}', NULL, '{"flips_to":"decline","scores":[600.0,660.0],"share":0.2,"applicants":200000.0,"bad_rate":0.07999064271481796,"before":{"cutoff":600.0,"status":"cutoff","acceptance_rate":0.6666666666666666,"bad_rate":0.03674367489168707,"expected_cost":735760.6761068165},"after":{"cutoff":660.0,"status":"cutoff","acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"expected_cost":599799.9767045811},"based_on":"the fit of cohort 2020-12 at 12 months","mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0}}', '2022-01-15 00:00:00+00', '(schedule)', '2022-01-15 00:00:00+00', 'bob', NULL);
INSERT INTO public.proposals VALUES (2, 'cards', 'settings', 'pending', '["the scorecard requires approval by a second key"]', NULL, '{"refer_margin":10.0}', NULL, '2022-02-10 00:00:00+00', 'ann', NULL, NULL, NULL);
INSERT INTO public.publications VALUES (1, 'cards', 'static', '2022-01', NULL, 600, 6, 'the scorecard''s initial_cutoff', '{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}', false, '2022-01-15 00:00:00+00', 'ann', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (2, 'cards', 'live', '2022-01', NULL, 600, 6, 'static, 2022-01: the scorecard''s initial_cutoff, which sets the first live cutoff, 600', '{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}', false, '2022-01-15 00:00:00+00', 'ann', 'annual', 1, NULL, '{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}', NULL);
INSERT INTO public.publications VALUES (3, 'cards', 'annual', '2022-01', '2022-01', 660, 9, 'the cheapest cutoff for cohort 2020-12 at 12 months', '{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}', false, '2022-01-15 00:00:00+00', '(schedule)', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (4, 'cards', 'semiannual', '2022-01', '2022-01', 660, 9, 'the cheapest cutoff for cohort 2020-12 at 12 months', '{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}', false, '2022-01-15 00:00:00+00', '(schedule)', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (5, 'cards', 'adaptive', '2022-01', '2022-01', 660, 9, 'moving from 600 to 660 is expected to save 245,000 a year, which is more than the 28,000 that a change needs (a change cost of 1,330, and 26,700 for the estimate''s error)', '{"fit":{"month":"2020-12","horizon_months":12,"method":"monthly_hazard","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.434900820540928,"slope":0.017317281965098685,"intercept_se":0.2677662483132812,"slope_se":0.00045217452155091087,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":600083.1718198914,"acceptance_rate":0.4666666666666666,"bad_rate":0.01824026107710918,"break_even":{"score":660.0708539095373,"lower":651.7317097078147,"upper":668.8592745835778},"intercept_shift":1.0390369179059211,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":{"explanation":"The counts are of loans scored from 2020-12 to 2020-12, and the line is for new loans. From 2021-12 to 2021-12, open loans had 16,798 defaults, where loans like those counted would have had 16,798. Weighing the newest months most, it expects a bad rate of 1.82% at this cutoff, where the counts give 1.82%.","months":[{"month":"2021-12","defaults":16797.615857,"expected":16797.615856520373}]}}', false, '2022-01-15 00:00:00+00', '(schedule)', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (6, 'cards', 'live', '2022-01', NULL, 660, 9, 'annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 245,000 a year', '{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}', false, '2022-01-15 00:00:00+00', 'bob', 'annual', 3, NULL, '{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}', NULL);
INSERT INTO public.publications VALUES (7, 'cards', 'live', '2022-02', NULL, 670, NULL, 'by hand', '{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":604889.4437977475,"acceptance_rate":0.4333333333333333,"bad_rate":0.016506250861672157,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":0.17328679513998632,"outside_observed_range":false,"warnings":["the cutoff lies inside a band, which its costs split pro rata"],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0},"horizon_months":12,"tracking":null}', false, '2022-02-10 00:00:00+00', 'ann', 'override', NULL, '2022-06-01 00:00:00+00', '{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}', 'ann');
INSERT INTO public.reviews VALUES (1, 'cards', 'annual', '2022-01', false, 'published', 'the cheapest cutoff for cohort 2020-12 at 12 months', '2022-01-15 00:00:00+00', 3);
INSERT INTO public.reviews VALUES (2, 'cards', 'semiannual', '2022-01', false, 'published', 'the cheapest cutoff for cohort 2020-12 at 12 months', '2022-01-15 00:00:00+00', 4);
INSERT INTO public.reviews VALUES (3, 'cards', 'annual_6m', '2022-01', false, 'waiting', 'cohort 2021-06 at 6 months has not been posted', '2022-01-15 00:00:00+00', NULL);
INSERT INTO public.reviews VALUES (4, 'cards', 'semiannual_6m', '2022-01', false, 'waiting', 'cohort 2021-06 at 6 months has not been posted', '2022-01-15 00:00:00+00', NULL);
INSERT INTO public.reviews VALUES (5, 'cards', 'adaptive', '2022-01', false, 'published', 'moving from 600 to 660 is expected to save 245,000 a year, which is more than the 28,000 that a change needs (a change cost of 1,330, and 26,700 for the estimate''s error)', '2022-01-15 00:00:00+00', 5);
INSERT INTO public.reviews VALUES (6, 'cards', 'quarterly', '2022-01', false, 'waiting', 'cohort 2021-09 at 3 months has not been posted', '2022-01-15 00:00:00+00', NULL);
INSERT INTO public.reviews VALUES (7, 'cards', 'adaptive', '2022-02', false, 'waiting', 'cohort 2021-01 at 12 months has not been posted', '2022-02-10 00:00:00+00', NULL);
INSERT INTO public.scorecards VALUES ('cards', '{"direction":"higher_is_safer","band_edges":[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0],"start_month":"2022-01","costs":{"lost_profit":1.0,"default_loss":20.0},"initial_cutoff":600.0,"live_strategy":"annual","population":1000000.0,"horizon_months":12,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{"quarterly":{"every_months":3,"horizon_months":3,"fit":null,"conversion":"constant_rate"}},"change_cost":null,"guardrails":{"floor":null,"ceiling":null,"max_step":40.0,"min_acceptance_rate":null},"require_approval":true,"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"score_scale":"points","test_share":{"rate":1e-9,"points":5.0},"archived":false}', '{"intercept":-8.441196205685106,"slope":0.01732867951399863,"conversion":1.0,"scale":"points","horizon_months":12}', '{"population_stability_index":0.0,"gini":0.6388469209681611,"ks":0.5044090724094742,"slope":0.01732867951399863,"overdue_cohorts":0.0,"live_evidence_age_months":14.0,"live_excess_cost_ratio":0.008350348247586625,"suspect_cohorts":0.0,"health_warnings":0.0}', 'be794dd415390eb717d5dc2ed7dbf1f8', '[["2020-06",12],["2020-07",12],["2020-08",12],["2020-09",12],["2020-10",12],["2020-11",12]]');
INSERT INTO public.sign_ins VALUES ('383f29ae0c7d3f7fc69fa3fc0e211d5fdface79576b6533cf2056d1ac79082a0', 'ann', 'session', '2022-01-15 08:00:00+00');
SELECT pg_catalog.setval('public.alerts_id_seq', 9, true);
SELECT pg_catalog.setval('public.audit_id_seq', 24, true);
SELECT pg_catalog.setval('public.change_stamp_id_seq', 1, false);
SELECT pg_catalog.setval('public.job_runs_id_seq', 3, true);
SELECT pg_catalog.setval('public.proposals_id_seq', 2, true);
SELECT pg_catalog.setval('public.publications_id_seq', 7, true);
SELECT pg_catalog.setval('public.reviews_id_seq', 7, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.alert_deliveries
    ADD CONSTRAINT alert_deliveries_pkey PRIMARY KEY (alert_id, target);
ALTER TABLE ONLY public.alert_targets
    ADD CONSTRAINT alert_targets_pkey PRIMARY KEY (target);
ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT alerts_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_key_hash_key UNIQUE (key_hash);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.applicant_counts
    ADD CONSTRAINT applicant_counts_pkey PRIMARY KEY (scorecard);
ALTER TABLE ONLY public.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.change_stamp
    ADD CONSTRAINT change_stamp_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.decisions
    ADD CONSTRAINT decisions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.job_runs
    ADD CONSTRAINT job_runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.publications
    ADD CONSTRAINT one_publication_a_review UNIQUE (scorecard, strategy, review_month);
ALTER TABLE ONLY public.outcome_checks
    ADD CONSTRAINT outcome_checks_pkey PRIMARY KEY (scorecard, month, horizon_months, revision, kind);
ALTER TABLE ONLY public.outcomes
    ADD CONSTRAINT outcomes_pkey PRIMARY KEY (scorecard, month, horizon_months, revision);
ALTER TABLE ONLY public.proposals
    ADD CONSTRAINT proposals_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.publications
    ADD CONSTRAINT publications_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.reviews
    ADD CONSTRAINT reviews_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.scorecards
    ADD CONSTRAINT scorecards_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_pkey PRIMARY KEY (token_hash);
CREATE INDEX audit_in_order ON public.audit USING btree (scorecard, id);
CREATE INDEX decisions_by_application ON public.decisions USING btree (application_id, id) WHERE (application_id IS NOT NULL);
CREATE INDEX decisions_by_scorecard ON public.decisions USING btree (scorecard, id);
CREATE INDEX job_runs_in_order ON public.job_runs USING btree (scorecard, id);
CREATE UNIQUE INDEX one_decision_a_key ON public.decisions USING btree (idempotency_key, requested_by, batch_position) WHERE (idempotency_key IS NOT NULL);
CREATE INDEX proposals_in_order ON public.proposals USING btree (scorecard, id);
CREATE INDEX publications_in_order ON public.publications USING btree (scorecard, strategy, effective_month, id);
CREATE INDEX reviews_in_order ON public.reviews USING btree (scorecard, month, id);
CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.audit FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_rewrite();
CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.outcomes FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_rewrite();
CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.publications FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_rewrite();
ALTER TABLE ONLY public.alert_deliveries
    ADD CONSTRAINT alert_deliveries_alert_id_fkey FOREIGN KEY (alert_id) REFERENCES public.alerts(id);
ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT alerts_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.applicant_counts
    ADD CONSTRAINT applicant_counts_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.job_runs
    ADD CONSTRAINT job_runs_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.outcome_checks
    ADD CONSTRAINT outcome_checks_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.outcomes
    ADD CONSTRAINT outcomes_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.proposals
    ADD CONSTRAINT proposals_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.publications
    ADD CONSTRAINT publications_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.publications
    ADD CONSTRAINT publications_source_id_fkey FOREIGN KEY (source_id) REFERENCES public.publications(id);
ALTER TABLE ONLY public.reviews
    ADD CONSTRAINT reviews_publication_id_fkey FOREIGN KEY (publication_id) REFERENCES public.publications(id);
ALTER TABLE ONLY public.reviews
    ADD CONSTRAINT reviews_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_key_name_fkey FOREIGN KEY (key_name) REFERENCES public.api_keys(name);
