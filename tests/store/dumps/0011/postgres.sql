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
CREATE FUNCTION public.allow_only_erasure() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
    BEGIN
        IF to_jsonb(NEW) = to_jsonb(OLD) OR (
            to_jsonb(NEW) - '{application_id,reason_codes,idempotency_key,batch_position,request_hash}'::text[] = to_jsonb(OLD) - '{application_id,reason_codes,idempotency_key,batch_position,request_hash}'::text[] AND NEW.idempotency_key IS NULL AND NEW.batch_position IS NULL AND NEW.request_hash IS NULL
            AND CASE WHEN NEW.application_id IS NOT DISTINCT FROM OLD.application_id
                THEN NEW.reason_codes::text = OLD.reason_codes::text
                ELSE ascii(NEW.application_id) = 127 AND ascii(OLD.application_id) <> 127
                    AND NEW.reason_codes::text = '[]'
            END
        ) THEN
            RETURN NEW;
        END IF;
        RAISE EXCEPTION 'a decision can only be erased or pruned';
    END $$;
CREATE FUNCTION public.allow_only_pruning() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
    BEGIN
        PERFORM FROM audit WHERE scorecard IS NULL AND CASE WHEN action = 'decisions_pruned'
            THEN (details ->> 'before')::timestamptz > OLD.decided_at END
        ORDER BY scorecard DESC, id DESC LIMIT 1;
        IF NOT FOUND THEN
            RAISE EXCEPTION 'a decision can only be erased or pruned';
        END IF;
        RETURN NULL;
    END $$;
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
    scorecard text,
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
    revoked_at timestamp with time zone,
    scorecards json,
    expires_at timestamp with time zone,
    last_used_on date
);
CREATE TABLE public.applicant_counts (
    scorecard text NOT NULL,
    settled_before text NOT NULL,
    settled json NOT NULL,
    unsettled json NOT NULL,
    edges json NOT NULL
);
CREATE TABLE public.applied (
    scorecard text NOT NULL,
    month text NOT NULL,
    counts json NOT NULL,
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
    test boolean,
    tier text,
    grade text,
    cutoff_grade text
);
CREATE TABLE public.erasures (
    scorecard text NOT NULL,
    stand_in text NOT NULL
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
CREATE TABLE public.kept_pages (
    id text NOT NULL,
    owner text NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    content text NOT NULL,
    title text
);
CREATE TABLE public.old_secrets (
    key_hash text NOT NULL,
    key_name text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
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
CREATE TABLE public.people (
    name text NOT NULL,
    issuer text NOT NULL,
    subject text NOT NULL
);
CREATE TABLE public.person_sign_ins (
    token_hash text NOT NULL,
    person text NOT NULL,
    groups json NOT NULL,
    expires_at timestamp with time zone NOT NULL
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
    resolution text,
    wait_codes json,
    appraised json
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
    requested_by text,
    grade text,
    kind text,
    saving_per_year double precision,
    set_by_id integer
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
    publication_id integer,
    outcomes_digest text,
    costs_digest text
);
CREATE SEQUENCE public.reviews_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.reviews_id_seq OWNED BY public.reviews.id;
CREATE TABLE public.schema_revision (
    revision text NOT NULL
);
CREATE TABLE public.scorecards (
    name text NOT NULL,
    settings json NOT NULL,
    calibration json,
    drift json,
    draw_key text,
    restated json,
    cost_basis json,
    wrong_costs json,
    seen json
);
CREATE TABLE public.sign_ins (
    token_hash text NOT NULL,
    key_name text NOT NULL,
    kind text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.uploads (
    id integer NOT NULL,
    scorecard text NOT NULL,
    posted_at timestamp with time zone NOT NULL,
    posted_by text NOT NULL,
    replaced json NOT NULL,
    posted_after integer NOT NULL,
    undone_after integer
);
CREATE SEQUENCE public.uploads_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.uploads_id_seq OWNED BY public.uploads.id;
ALTER TABLE ONLY public.alerts ALTER COLUMN id SET DEFAULT nextval('public.alerts_id_seq'::regclass);
ALTER TABLE ONLY public.audit ALTER COLUMN id SET DEFAULT nextval('public.audit_id_seq'::regclass);
ALTER TABLE ONLY public.change_stamp ALTER COLUMN id SET DEFAULT nextval('public.change_stamp_id_seq'::regclass);
ALTER TABLE ONLY public.job_runs ALTER COLUMN id SET DEFAULT nextval('public.job_runs_id_seq'::regclass);
ALTER TABLE ONLY public.proposals ALTER COLUMN id SET DEFAULT nextval('public.proposals_id_seq'::regclass);
ALTER TABLE ONLY public.publications ALTER COLUMN id SET DEFAULT nextval('public.publications_id_seq'::regclass);
ALTER TABLE ONLY public.reviews ALTER COLUMN id SET DEFAULT nextval('public.reviews_id_seq'::regclass);
ALTER TABLE ONLY public.uploads ALTER COLUMN id SET DEFAULT nextval('public.uploads_id_seq'::regclass);
INSERT INTO public.alembic_version VALUES ('0011');
INSERT INTO public.alert_deliveries VALUES (3, 'a-target', '2022-02-10 00:00:00+00');
INSERT INTO public.alert_targets VALUES ('a-target', '2022-02-10 00:00:00+00', '2022-02-10 00:00:00+00', 0);
INSERT INTO public.alerts VALUES (1, 'cards', '2022-01-15 00:00:00+00', '{"title":"the live cutoff was set to 600","happened":"Published by ann. Reason: static, 2022-01: the scorecard''s initial_cutoff sets the first live cutoff, 600","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}', NULL);
INSERT INTO public.alerts VALUES (2, 'cards', '2022-01-15 00:00:00+00', '{"title":"proposal 1 waits for approval","happened":"This change (review) waits because a step of 60 is larger than max_step, 40.","to_do":"Approve or reject it. Until then, decisions stay as they are.","page":"/changes"}', NULL);
INSERT INTO public.alerts VALUES (3, 'cards', '2022-01-15 00:00:00+00', '{"title":"a new health warning","happened":"The health check found that moving the live cutoff to 660 should gain 246,000 a year.","to_do":"Read the scorecard''s health, and judge whether its cutoff or model should change.","page":""}', 'health: costly_cutoff');
INSERT INTO public.alerts VALUES (4, 'cards', '2022-01-15 00:00:00+00', '{"title":"the live cutoff moved from 600 to 660","happened":"Published by bob. Reason: annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 246,000 a year","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}', NULL);
INSERT INTO public.alerts VALUES (5, 'cards', '2022-02-10 00:00:00+00', '{"title":"the live cutoff moved from 660 to 670","happened":"Published by ann. Reason: by hand","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}', NULL);
INSERT INTO public.alerts VALUES (6, 'cards', '2022-02-10 00:00:00+00', '{"title":"proposal 2 waits for approval","happened":"This change (settings) waits because the scorecard requires approval by a second key.","to_do":"Approve or reject it. Until then, decisions stay as they are.","page":"/changes"}', NULL);
INSERT INTO public.alerts VALUES (7, 'cards', '2022-02-10 00:00:00+00', '{"title":"1 cohort looks wrong","happened":"These outcomes are suspect: cohort 2020-06 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Undo the upload, post a corrected one, withdraw the cohorts, or confirm them.","page":"/outcomes"}', NULL);
INSERT INTO public.alerts VALUES (8, 'cards', '2022-02-10 00:00:00+00', '{"title":"1 cohort looks wrong","happened":"These outcomes are suspect: cohort 2020-07 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Undo the upload, post a corrected one, withdraw the cohorts, or confirm them.","page":"/outcomes"}', NULL);
INSERT INTO public.alerts VALUES (9, 'cards', '2022-02-10 00:00:00+00', '{"title":"2 cohorts look wrong","happened":"These outcomes are suspect: cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Post a corrected one, withdraw the cohorts, or confirm them.","page":"/outcomes"}', NULL);
INSERT INTO public.alerts VALUES (10, 'cards', '2022-02-10 00:00:00+00', '{"title":"4 cohorts look wrong","happened":"These outcomes are suspect: cohort 2020-12 at 12 months is suspect: it has 16,798 bads, where its scores and the months around it predict about 992; cohort 2020-10 at 12 months is suspect: revision 1 had 16,798 bads and now has 1,393; cohort 2020-09 at 12 months is suspect: it has 16,798 bads, where its scores and the months around it predict about 1,193","to_do":"Check the extract. Undo the upload, post a corrected one, withdraw the cohorts, or confirm them.","page":"/outcomes"}', NULL);
INSERT INTO public.alerts VALUES (11, 'cards', '2022-02-10 00:00:00+00', '{"title":"1 cohort looks wrong","happened":"These outcomes are suspect: cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798","to_do":"Check the extract. Post a corrected one, withdraw the cohorts, or confirm them.","page":"/outcomes"}', NULL);
INSERT INTO public.alerts VALUES (12, 'graded', '2022-02-10 00:00:00+00', '{"title":"the live cutoff was set to D","happened":"Published by ann. Reason: static, 2022-02: the scorecard''s initial_cutoff sets the first live cutoff, D","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}', NULL);
INSERT INTO public.alerts VALUES (13, 'graded', '2022-02-10 00:00:00+00', '{"title":"a new health warning","happened":"The health check found that moving the live cutoff to decline all should gain 21,000,000 EUR a year.","to_do":"Read the scorecard''s health, and judge whether its cutoff or model should change.","page":""}', 'health: costly_cutoff');
INSERT INTO public.alerts VALUES (14, 'graded', '2022-02-10 00:00:00+00', '{"title":"the live cutoff moved from D to C","happened":"Published by ann. Reason: agreed","to_do":"Decisions use it now. If that is wrong, override it or roll it back.","page":""}', NULL);
INSERT INTO public.alerts VALUES (15, 'graded', '2022-02-10 00:00:00+00', '{"title":"proposal 3 waits for approval","happened":"This change (adopt) waits because a step of 2 is larger than max_step, 1.","to_do":"Approve or reject it. Until then, decisions stay as they are.","page":"/changes"}', NULL);
INSERT INTO public.api_keys VALUES ('ann', 'admin', '18ac8149bc7b486996e7c07394af840145261a79e986c26cf5951b045d3a3e10', '2022-01-15 00:00:00+00', NULL, NULL, NULL, NULL);
INSERT INTO public.api_keys VALUES ('gone', 'admin', '9e6079a19f9288848a6698fca6f69cb55817aad20bde7aa026c72bdcd0a64fff', '2022-01-15 00:00:00+00', '2022-01-15 00:00:00+00', NULL, NULL, NULL);
INSERT INTO public.api_keys VALUES ('los', 'decide', 'e2cded82f865bfa3f51316283aae33d0bb29d609d50a36fe3c63cda1a9c3ced5', '2022-01-15 00:00:00+00', NULL, '["cards"]', '2023-01-15 00:00:00+00', NULL);
INSERT INTO public.applicant_counts VALUES ('cards', '2022-02-09T23:00:00+00:00', '{}', '{"2022-02":[[0,0,1,0,0,0,0,0,0,0,0,0,0,0,0],[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0]]}', '[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0]');
INSERT INTO public.applicant_counts VALUES ('graded', '2022-02-09T23:00:00+00:00', '{}', '{}', '[1.0,2.0,3.0,4.0,5.0]');
INSERT INTO public.applied VALUES ('graded', '2021-08', '[53.0,123.0,112.0,29.0]', '[1.0,2.0,3.0,4.0,5.0]');
INSERT INTO public.applied VALUES ('graded', '2021-09', '[67.0,112.0,99.0,24.0]', '[1.0,2.0,3.0,4.0,5.0]');
INSERT INTO public.applied VALUES ('graded', '2021-10', '[57.0,112.0,90.0,57.0]', '[1.0,2.0,3.0,4.0,5.0]');
INSERT INTO public.applied VALUES ('graded', '2021-11', '[59.0,113.0,79.0,28.0]', '[1.0,2.0,3.0,4.0,5.0]');
INSERT INTO public.applied VALUES ('graded', '2021-12', '[62.0,117.0,74.0,33.0]', '[1.0,2.0,3.0,4.0,5.0]');
INSERT INTO public.audit VALUES (1, '2022-01-15 00:00:00+00', '(command line)', 'key_created', '{"name":"ann","role":"admin"}', NULL);
INSERT INTO public.audit VALUES (2, '2022-01-15 00:00:00+00', '(command line)', 'key_created', '{"name":"gone","role":"admin"}', NULL);
INSERT INTO public.audit VALUES (3, '2022-01-15 00:00:00+00', '(command line)', 'key_revoked', '{"name":"gone"}', NULL);
INSERT INTO public.audit VALUES (4, '2022-01-15 00:00:00+00', '(command line)', 'key_created', '{"name":"los","role":"decide","scorecards":["cards"],"expires_at":"2023-01-15T00:00:00Z"}', NULL);
INSERT INTO public.audit VALUES (5, '2022-01-15 00:00:00+00', '(command line)', 'key_rotated', '{"name":"los","old_secret_ends_at":"2022-01-16T00:00:00Z","expires_at":"2023-01-15T00:00:00Z"}', NULL);
INSERT INTO public.audit VALUES (6, '2022-01-15 00:00:00+00', 'bob@bank.example', 'signed_in', '{"issuer":"https://login.bank.example","subject":"1","known_as":"bob@bank.example","groups":["risk"],"roles":"admin"}', NULL);
INSERT INTO public.audit VALUES (7, '2022-01-15 00:00:00+00', 'ann', 'scorecard_created', '{"settings":{"direction":"higher_is_safer","band_edges":[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0],"start_month":"2022-01","costs":{"lost_profit":1.0,"default_loss":20.0},"initial_cutoff":600.0,"live_strategy":"annual","population":1000000.0,"horizon_months":12,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{"quarterly":{"every_months":3,"horizon_months":3,"fit":null,"conversion":"constant_rate"}},"change_cost":null,"guardrails":{"floor":null,"ceiling":null,"max_step":40.0,"min_acceptance_rate":null},"require_approval":false,"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"score_scale":"points","test_share":{"rate":1e-9,"points":5.0},"archived":false}}', 'cards');
INSERT INTO public.audit VALUES (8, '2022-01-15 00:00:00+00', 'ann', 'live_published', '{"publication_id":2,"cutoff":"600","previous":null,"reason":"static, 2022-01: the scorecard''s initial_cutoff sets the first live cutoff, 600"}', 'cards');
INSERT INTO public.audit VALUES (9, '2022-01-15 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-12","last_month":"2020-12","new":1,"revised":0,"upload_id":1}', 'cards');
INSERT INTO public.audit VALUES (10, '2022-01-15 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-12","last_month":"2020-12","new":0,"revised":1,"upload_id":2}', 'cards');
INSERT INTO public.audit VALUES (11, '2022-01-15 00:00:00+00', '(schedule)', 'proposed', '{"proposal_id":1,"kind":"review","proposed_by":"(schedule)","cutoff":"660","previous":"600","proposed_because":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 246,000 a year","expires_at":null,"waits_because":["a step of 60 is larger than max_step, 40"]}', 'cards');
INSERT INTO public.audit VALUES (12, '2022-01-15 00:00:00+00', 'bob', 'approved', '{"proposal_id":1,"kind":"review","proposed_by":"(schedule)","cutoff":"660","previous":"600","proposed_because":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 246,000 a year","expires_at":null,"reason":null}', 'cards');
INSERT INTO public.audit VALUES (13, '2022-01-15 00:00:00+00', 'bob', 'live_published', '{"publication_id":6,"cutoff":"660","previous":"600","reason":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 246,000 a year"}', 'cards');
INSERT INTO public.audit VALUES (14, '2022-02-10 00:00:00+00', 'ann', 'live_published', '{"publication_id":7,"cutoff":"670","previous":"660","reason":"by hand"}', 'cards');
INSERT INTO public.audit VALUES (15, '2022-02-10 00:00:00+00', 'ann', 'scorecard_changed', '{"before":{"require_approval":false},"after":{"require_approval":true}}', 'cards');
INSERT INTO public.audit VALUES (16, '2022-02-10 00:00:00+00', 'ann', 'proposed', '{"proposal_id":2,"kind":"settings","proposed_by":"ann","before":{"refer_margin":0.0},"after":{"refer_margin":10.0},"waits_because":["the scorecard requires approval by a second key"]}', 'cards');
INSERT INTO public.audit VALUES (17, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-08","last_month":"2020-08","new":1,"revised":0,"upload_id":3}', 'cards');
INSERT INTO public.audit VALUES (18, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-09","last_month":"2020-09","new":1,"revised":0,"upload_id":4}', 'cards');
INSERT INTO public.audit VALUES (19, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-10","last_month":"2020-10","new":1,"revised":0,"upload_id":5}', 'cards');
INSERT INTO public.audit VALUES (20, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-06","last_month":"2020-06","new":1,"revised":0,"upload_id":6}', 'cards');
INSERT INTO public.audit VALUES (21, '2022-02-10 00:00:00+00', 'feed', 'outcomes_suspect', '{"count":1,"reasons":["cohort 2020-06 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"],"upload_id":6}', 'cards');
INSERT INTO public.audit VALUES (22, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-07","last_month":"2020-07","new":1,"revised":0,"upload_id":7}', 'cards');
INSERT INTO public.audit VALUES (23, '2022-02-10 00:00:00+00', 'feed', 'outcomes_suspect', '{"count":1,"reasons":["cohort 2020-07 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"],"upload_id":7}', 'cards');
INSERT INTO public.audit VALUES (24, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-11","last_month":"2020-11","new":1,"revised":0,"upload_id":8}', 'cards');
INSERT INTO public.audit VALUES (25, '2022-02-10 00:00:00+00', 'bob', 'outcomes_withdrawn', '{"reason":"wrong","cohorts":[{"month":"2020-06","horizon_months":12,"revision":2}]}', 'cards');
INSERT INTO public.audit VALUES (26, '2022-02-10 00:00:00+00', 'bob', 'outcomes_suspect', '{"count":2,"reasons":["cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"],"upload_id":null}', 'cards');
INSERT INTO public.audit VALUES (27, '2022-02-10 00:00:00+00', 'bob', 'outcomes_confirmed', '{"reason":"real","cohorts":[{"month":"2020-07","horizon_months":12,"revision":1}]}', 'cards');
INSERT INTO public.audit VALUES (28, '2022-02-10 00:00:00+00', 'feed', 'outcomes_posted', '{"first_month":"2020-10","last_month":"2020-10","new":0,"revised":1,"upload_id":9}', 'cards');
INSERT INTO public.audit VALUES (29, '2022-02-10 00:00:00+00', 'feed', 'outcomes_suspect', '{"count":4,"reasons":["cohort 2020-12 at 12 months is suspect: it has 16,798 bads, where its scores and the months around it predict about 992","cohort 2020-10 at 12 months is suspect: revision 1 had 16,798 bads and now has 1,393","cohort 2020-09 at 12 months is suspect: it has 16,798 bads, where its scores and the months around it predict about 1,193"],"upload_id":9}', 'cards');
INSERT INTO public.audit VALUES (30, '2022-02-10 00:00:00+00', 'bob', 'upload_undone', '{"reason":"a mistake","upload_id":9,"restored":1,"withdrawn":0,"before":{"months":6,"loans":900000.0,"bads":53770.49995339969,"suspect_cohorts":4,"lost_profit":1.0,"default_loss":20.0},"after":{"months":6,"loans":900000.0,"bads":69174.79056688129,"suspect_cohorts":1,"lost_profit":1.0,"default_loss":20.0}}', 'cards');
INSERT INTO public.audit VALUES (31, '2022-02-10 00:00:00+00', 'bob', 'outcomes_suspect', '{"count":1,"reasons":["cohort 2020-11 at 12 months is suspect: it has 992 bads, where its scores and the months around it predict about 16,798"],"upload_id":null}', 'cards');
INSERT INTO public.audit VALUES (32, '2022-02-10 00:00:00+00', 'ann', 'scorecard_created', '{"settings":{"direction":"higher_is_safer","band_edges":[1.0,2.0,3.0,4.0,5.0],"start_month":"2022-02","costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"initial_cutoff":1.0,"live_strategy":"static","population":1000000.0,"horizon_months":2,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{},"change_cost":null,"pricing":{"funding_rate":0.04,"servicing_rate":0.0,"cost_per_loan":0.0,"loss_given_default":null},"reading":{"horizon_months":2,"grades":["A","B","C","D"],"rate_basis":"yearly"},"currency":"EUR","guardrails":{"floor":null,"ceiling":null,"max_step":null,"min_acceptance_rate":null},"require_approval":false,"refer_margin":0.0,"labels":{"accept":null,"decline":null,"refer":null},"model":null,"score_scale":"points","test_share":null,"grades":["A","B","C","D"],"archived":false}}', 'graded');
INSERT INTO public.audit VALUES (33, '2022-02-10 00:00:00+00', 'ann', 'live_published', '{"publication_id":10,"cutoff":"D","previous":null,"reason":"static, 2022-02: the scorecard''s initial_cutoff sets the first live cutoff, D"}', 'graded');
INSERT INTO public.audit VALUES (34, '2022-02-10 00:00:00+00', 'ann', 'outcomes_posted', '{"first_month":"2021-08","last_month":"2021-11","new":7,"revised":0,"upload_id":null}', 'graded');
INSERT INTO public.audit VALUES (35, '2022-02-10 00:00:00+00', 'ann', 'review_requested', '{"strategies":["annual","semiannual","annual_6m","semiannual_6m","adaptive"],"reason":"the first review of a scorecard made from a file"}', 'graded');
INSERT INTO public.audit VALUES (36, '2022-02-10 00:00:00+00', 'ann', 'scorecard_changed', '{"before":{"guardrails":{"floor":null,"ceiling":null,"max_step":null,"min_acceptance_rate":null},"tiers":null},"after":{"guardrails":{"floor":null,"ceiling":null,"max_step":1.0,"min_acceptance_rate":null,"max_bad_rate":0.5},"tiers":[{"name":"prime","cutoff":4.0},{"name":"other"}]}}', 'graded');
INSERT INTO public.audit VALUES (37, '2022-02-10 00:00:00+00', 'ann', 'live_published', '{"publication_id":16,"cutoff":"D","previous":"D","reason":"the same cutoff under changed settings"}', 'graded');
INSERT INTO public.audit VALUES (38, '2022-02-10 00:00:00+00', 'ann', 'live_published', '{"publication_id":17,"cutoff":"C","previous":"D","reason":"agreed"}', 'graded');
INSERT INTO public.audit VALUES (39, '2022-02-10 00:00:00+00', 'ann', 'proposed', '{"proposal_id":3,"kind":"adopt","proposed_by":"ann","cutoff":"A","previous":"C","proposed_because":"agreed","expires_at":null,"waits_because":["a step of 2 is larger than max_step, 1"]}', 'graded');
INSERT INTO public.audit VALUES (40, '2022-02-10 00:00:00+00', 'ann', 'applicant_erased', '{"decisions":1,"reason":"asked"}', 'graded');
INSERT INTO public.change_stamp VALUES (1, '9100d0131b6c48988562edcc047d1539');
INSERT INTO public.decisions VALUES ('017ee0ed-fc00-7000-8f93-672c420f0000', 'cards', 'decline', 'override', 7, '["debt"]', '2022-02-10 00:00:00+00', 'ann', 'Zoë''s 1st', 'sub''prime', NULL, 548.3092596391784, 670, 0.2560864727283885, 'first-batch', 0, '547d10d705c88d89ea36973d79b9c06943b82a85cb6bbfffa83d1549a8db5b4a', false, NULL, NULL, NULL);
INSERT INTO public.decisions VALUES ('017ee0ed-fc00-7000-8f93-672c420f0001', 'cards', 'refer', 'override', 7, '[]', '2022-02-10 00:00:00+00', 'ann', NULL, NULL, 'no_score', NULL, 670, NULL, 'first-batch', 1, NULL, false, NULL, NULL, NULL);
INSERT INTO public.decisions VALUES ('017ee0ed-fc00-7000-8721-44a4fb160000', 'graded', 'accept', 'static', 17, '[]', '2022-02-10 00:00:00+00', 'ann', 'kept', NULL, NULL, 4, 2, 0.07232342948414652, NULL, NULL, NULL, false, 'prime', 'A', 'C');
INSERT INTO public.decisions VALUES ('017ee0ed-fc00-7000-8721-44a4fb160001', 'graded', 'accept', 'static', 17, '[]', '2022-02-10 00:00:00+00', 'ann', 'erased-477ddf5a040940b38fab5639e433fb7b', NULL, NULL, 4, 2, 0.07232342948414652, NULL, NULL, NULL, false, 'prime', 'A', 'C');
INSERT INTO public.erasures VALUES ('graded', 'erased-477ddf5a040940b38fab5639e433fb7b');
INSERT INTO public.job_runs VALUES (1, 'cards', '(schedule)', '2022-01-15 00:00:00+00', '2022-01-15 00:00:00+00', 'succeeded', NULL, 3, 0, 3, 0);
INSERT INTO public.job_runs VALUES (2, 'cards', '(schedule)', '2022-02-10 00:00:00+00', '2022-02-10 00:00:00+00', 'succeeded', NULL, 0, 0, 4, 0);
INSERT INTO public.job_runs VALUES (3, 'cards', '(schedule)', '2022-02-10 00:00:00+00', '2022-02-10 00:00:00+00', 'succeeded', NULL, 0, 0, 4, 0);
INSERT INTO public.job_runs VALUES (4, 'cards', 'bob', '2022-02-10 00:00:00+00', '2022-02-10 00:00:00+00', 'succeeded', NULL, 1, 0, 4, 0);
INSERT INTO public.job_runs VALUES (5, 'graded', 'ann', '2022-02-10 00:00:00+00', '2022-02-10 00:00:00+00', 'succeeded', NULL, 5, 0, 5, 0);
INSERT INTO public.old_secrets VALUES ('24af179e1a946f45da33d18e7a982fc3b7ac3adb2c9f365f4bdb47f5430288cc', 'los', '2022-01-16 00:00:00+00');
INSERT INTO public.outcome_checks VALUES ('cards', '2020-07', 12, 1, 'book', 'it has 992 bads, where its scores and the months around it predict about 16,798');
INSERT INTO public.outcome_checks VALUES ('cards', '2020-07', 12, 1, 'confirmed', 'real');
INSERT INTO public.outcome_checks VALUES ('cards', '2020-10', 12, 2, 'upload', 'revision 1 had 16,798 bads and now has 1,393');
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
INSERT INTO public.outcomes VALUES ('cards', '2020-10', 12, 2, '[9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709,9962.97487310721,9973.790859436904,9981.453101490066,9986.878234208249,9990.717943076646,9993.434809759689,9995.356816623702,9996.716326982942]', '[403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108,37.02512689278956,26.209140563096298,18.54689850993418,13.121765791751386,9.282056923353593,6.565190240311495,4.643183376298111,3.2836730170583905]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-02-10 00:00:00+00', 'feed', NULL, false);
INSERT INTO public.outcomes VALUES ('cards', '2020-10', 12, 3, '[5978.297111616224,6776.523849347927,7483.021588414453,8078.579222013645,8560.329861256087,8937.18374967945,9224.329443762115,9438.767525113897,9596.516196569044,9711.28186282334,9794.104319674127,9853.526452928869,9895.98130988871,9926.222906838033,9947.718743553709]', '[4021.7028883837756,3223.4761506520726,2516.9784115855473,1921.4207779863546,1439.6701387439134,1062.8162503205494,775.6705562378847,561.2324748861029,403.48380343095596,288.7181371766601,205.8956803258734,146.47354707113118,104.0186901112902,73.77709316196706,52.28125644629108]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '[null,null,null,null,null,null,null,null,null,null,null,null,null,null,null]', '2022-02-10 00:00:00+00', 'bob', NULL, false);
INSERT INTO public.outcomes VALUES ('graded', '2021-08', 1, 1, '[47.0,110.0,108.0,28.0]', '[6.0,13.0,4.0,1.0]', '[1.0,2.0,3.0,4.0]', '[null,null,null,null]', '2022-02-10 00:00:00+00', 'ann', NULL, true);
INSERT INTO public.outcomes VALUES ('graded', '2021-08', 2, 1, '[40.0,101.0,103.0,27.0]', '[13.0,22.0,9.0,2.0]', '[1.0,2.0,3.0,4.0]', '[null,null,null,null]', '2022-02-10 00:00:00+00', 'ann', NULL, true);
INSERT INTO public.outcomes VALUES ('graded', '2021-09', 1, 1, '[59.0,105.0,90.0,23.0]', '[8.0,7.0,9.0,1.0]', '[1.0,2.0,3.0,4.0]', '[null,null,null,null]', '2022-02-10 00:00:00+00', 'ann', NULL, true);
INSERT INTO public.outcomes VALUES ('graded', '2021-09', 2, 1, '[49.0,87.0,85.0,22.0]', '[18.0,25.0,14.0,2.0]', '[1.0,2.0,3.0,4.0]', '[null,null,null,null]', '2022-02-10 00:00:00+00', 'ann', NULL, true);
INSERT INTO public.outcomes VALUES ('graded', '2021-10', 1, 1, '[51.0,107.0,86.0,56.0]', '[6.0,5.0,4.0,1.0]', '[1.0,2.0,3.0,4.0]', '[null,null,null,null]', '2022-02-10 00:00:00+00', 'ann', NULL, true);
INSERT INTO public.outcomes VALUES ('graded', '2021-10', 2, 1, '[44.0,97.0,82.0,53.0]', '[13.0,15.0,8.0,4.0]', '[1.0,2.0,3.0,4.0]', '[null,null,null,null]', '2022-02-10 00:00:00+00', 'ann', NULL, true);
INSERT INTO public.outcomes VALUES ('graded', '2021-11', 1, 1, '[45.0,101.0,74.0,28.0]', '[14.0,12.0,5.0,0.0]', '[1.0,2.0,3.0,4.0]', '[null,null,null,null]', '2022-02-10 00:00:00+00', 'ann', NULL, true);
INSERT INTO public.people VALUES ('bob@bank.example', 'https://login.bank.example', '1');
INSERT INTO public.person_sign_ins VALUES ('cef566bea30fd0df9671669066aa8d7f17028fee49df5aa2f701574b7d99527d', 'bob@bank.example', '["risk"]', '2022-01-15 08:00:00+00');
INSERT INTO public.proposals VALUES (1, 'cards', 'review', 'approved', '["a step of 60 is larger than max_step, 40"]', '{"cutoff":660.0,"status":"cutoff","follows":"annual","source_id":3,"reason":"annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 246,000 a year","expires_at":null,"requested_by":null}', NULL, NULL, '2022-01-15 00:00:00+00', '(schedule)', '2022-01-15 00:00:00+00', 'bob', NULL, '["max_step"]', '{"flips_to":"decline","scores":[600.0,660.0],"share":0.2,"applicants":200000.0,"bad_rate":0.08016714433892363,"bad_rate_interval":[0.06286021557816207,0.10172186815881712],"before":{"cutoff":600.0,"status":"cutoff","level":6,"acceptance_rate":0.6666666666666666,"bad_rate":0.036848796042847486,"bad_rate_interval":[0.028855748676495298,0.046948881907910155],"profit_per_year":271410.3397202435,"lent_per_year":null,"income_per_year":null,"costs_per_year":null,"losses_per_year":null,"profit_per_100":null,"expected_cost":737186.9713416185},"after":{"cutoff":660.0,"status":"cutoff","level":9,"acceptance_rate":0.4666666666666666,"bad_rate":0.018283789630243418,"bad_rate_interval":[0.014210576397494477,0.02349669000941497],"profit_per_year":517473.9509225061,"lent_per_year":null,"income_per_year":null,"costs_per_year":null,"losses_per_year":null,"profit_per_100":null,"expected_cost":600484.9651181392},"based_on":"the risk model through cohort 2020-12 at 12 months","mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0,"take_up":1.0},"saving_per_year":246063.6112022627,"saving_per_year_interval":[100093.34182341982,392033.8805811056]}');
INSERT INTO public.proposals VALUES (2, 'cards', 'settings', 'pending', '["the scorecard requires approval by a second key"]', NULL, '{"refer_margin":10.0}', NULL, '2022-02-10 00:00:00+00', 'ann', NULL, NULL, NULL, '["approval"]', NULL);
INSERT INTO public.proposals VALUES (3, 'graded', 'adopt', 'pending', '["a step of 2 is larger than max_step, 1"]', '{"cutoff":4.0,"status":"cutoff","follows":"static","source_id":null,"reason":"agreed","expires_at":null,"requested_by":"ann"}', NULL, NULL, '2022-02-10 00:00:00+00', 'ann', NULL, NULL, NULL, '["max_step"]', '{"flips_to":"decline","scores":[2.0,4.0],"share":0.6873333333333334,"applicants":691927.5123558483,"bad_rate":0.15475874192510983,"bad_rate_interval":[0.12640879424259804,0.18809779029599985],"before":{"cutoff":2.0,"status":"cutoff","level":2,"grade":"C","acceptance_rate":0.8013333333333333,"bad_rate":0.14312676532301072,"bad_rate_interval":[0.11660646591332946,0.17448732568516243],"profit_per_year":-16290581.732027292,"lent_per_year":25818261.736104228,"income_per_year":1795975.1899451874,"costs_per_year":665420.5427811074,"losses_per_year":17421136.379191373,"profit_per_100":-63.09712829832599,"expected_cost":-2082492.5203339716},"after":{"cutoff":4.0,"status":"cutoff","level":4,"grade":"A","acceptance_rate":0.114,"bad_rate":0.07232342948414654,"bad_rate_interval":[0.04879044944795052,0.10594281929103878],"profit_per_year":-1864570.4519017746,"lent_per_year":3681442.3728813557,"income_per_year":332967.24876660854,"costs_per_year":137906.82212835268,"losses_per_year":2059630.8785400304,"profit_per_100":-50.64782395174179,"expected_cost":-3963096023.581706},"based_on":"the risk model through cohort 2021-10 at 2 months","mix":{"first_month":"2021-08","last_month":"2021-12","source":"applications","counts":[298.0,577.0,454.0,171.0],"per_year":3600.0,"take_up":1.0116666666666667,"loan_mix":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796]},"saving_per_year":14426011.280125516,"saving_per_year_interval":[6277704.07684812,22574318.48340291]}');
INSERT INTO public.publications VALUES (1, 'cards', 'static', '2022-01', NULL, 600, 6, 'the scorecard''s initial_cutoff', '{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}', false, '2022-01-15 00:00:00+00', 'ann', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (2, 'cards', 'live', '2022-01', NULL, 600, 6, 'static, 2022-01: the scorecard''s initial_cutoff sets the first live cutoff, 600', '{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}', false, '2022-01-15 00:00:00+00', 'ann', 'annual', 1, NULL, '{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}', NULL, NULL, 'first', NULL, NULL);
INSERT INTO public.publications VALUES (3, 'cards', 'annual', '2022-01', '2022-01', 660, 9, 'the cheapest cutoff for cohort 2020-12 at 12 months', '{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0,"take_up":1.0},"horizon_months":12,"tracking":null}', false, '2022-01-15 00:00:00+00', '(schedule)', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (4, 'cards', 'semiannual', '2022-01', '2022-01', 660, 9, 'the cheapest cutoff for cohort 2020-12 at 12 months', '{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0,"take_up":1.0},"horizon_months":12,"tracking":null}', false, '2022-01-15 00:00:00+00', '(schedule)', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (5, 'cards', 'adaptive', '2022-01', '2022-01', 660, 9, 'moving from 600 to 660 is expected to save 246,000 a year. Loans scored between 600 and 660 are expected to lose more than they earn.', '{"fit":{"month":"2020-12","horizon_months":12,"method":"monthly_hazard","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.438975746518551,"slope":0.017323864390886644,"intercept_se":0.260691522718762,"slope_se":0.00022980167079943804,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":600484.9651181392,"acceptance_rate":0.4666666666666666,"bad_rate":0.018283789630243418,"break_even":{"score":660.1915427994394,"lower":645.0444486542118,"upper":674.8018938044966},"intercept_shift":1.0394318634531987,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0,"take_up":1.0},"horizon_months":12,"tracking":{"explanation":"The counts are of loans scored from 2020-12 to 2020-12, and the line is for new loans. From 2021-12 to 2021-12, open loans had 16,798 defaults, where at the book''s usual level of risk they would have had 16,807.","months":[{"month":"2021-12","defaults":16797.615857,"expected":16806.953553075557}]}}', false, '2022-01-15 00:00:00+00', '(schedule)', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (12, 'graded', 'semiannual', '2022-02', NULL, NULL, 5, 'on request: the cheapest cutoff for cohort 2021-10 at 2 months', '{"fit":{"month":"2021-10","horizon_months":2,"method":"logistic","goods":276.0,"bads":40.0,"intercept":0.817547880699609,"slope":0.485681537449495,"intercept_se":0.42857216634025036,"slope_se":0.1845078723791758,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-10","horizon_months":2,"revision":1}],"costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-4709463632.99616,"acceptance_rate":0.0,"bad_rate":null,"break_even":{"score":17.280443756109058,"lower":10.792890210349052,"upper":61.46871183741839},"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-12","source":"applications","counts":[298.0,577.0,454.0,171.0],"per_year":3600.0,"take_up":1.0116666666666667,"loan_mix":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796]},"horizon_months":2,"tracking":null}', false, '2022-02-10 00:00:00+00', 'ann', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (6, 'cards', 'live', '2022-01', NULL, 660, 9, 'annual, 2022-01: advice from the fit of cohort 2020-12 at 12 months moves the live cutoff from 600 to 660, which is expected to save 246,000 a year', '{"fit":{"month":"2020-12","horizon_months":12,"method":"logistic","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.441196205685106,"slope":0.01732867951399863,"intercept_se":0.08593653770306117,"slope_se":0.0001489926237811528,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":599799.9767045811,"acceptance_rate":0.4666666666666666,"bad_rate":0.018209260110345262,"break_even":{"score":660.0,"lower":658.25692694601,"upper":661.7921031717929},"intercept_shift":1.0397207708399179,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0,"take_up":1.0},"horizon_months":12,"tracking":null}', false, '2022-01-15 00:00:00+00', 'bob', 'annual', 3, NULL, '{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}', NULL, NULL, 'review', 246063.6112022627, NULL);
INSERT INTO public.publications VALUES (7, 'cards', 'live', '2022-02', NULL, 670, NULL, 'by hand', '{"fit":{"month":"2020-12","horizon_months":12,"method":"monthly_hazard","goods":133202.38414347963,"bads":16797.61585652037,"intercept":-8.438975746518551,"slope":0.017323864390886644,"intercept_se":0.260691522718762,"slope_se":0.00022980167079943804,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":605500.5910185095,"acceptance_rate":0.4333333333333333,"bad_rate":0.016578399004771698,"break_even":{"score":660.1915427994394,"lower":645.0444486542118,"upper":674.8018938044966},"intercept_shift":0.17323864390886645,"outside_observed_range":false,"warnings":["the cutoff lies inside a band, which its costs split pro rata"],"mix":{"first_month":"2020-12","last_month":"2020-12","source":"accounts","counts":[10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0,10000.0],"per_year":1800000.0,"take_up":1.0},"horizon_months":12,"tracking":{"explanation":"The counts are of loans scored from 2020-12 to 2020-12, and the line is for new loans. From 2021-12 to 2021-12, open loans had 16,798 defaults, where at the book''s usual level of risk they would have had 16,807.","months":[{"month":"2021-12","defaults":16797.615857,"expected":16806.953553075557}]}}', false, '2022-02-10 00:00:00+00', 'ann', 'override', NULL, '2022-06-01 00:00:00+00', '{"direction":"higher_is_safer","score_range":[500.0,800.0],"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"test_share":{"rate":1e-9,"points":5.0}}', 'ann', NULL, 'override', -9028.126620666484, NULL);
INSERT INTO public.publications VALUES (8, 'cards', 'adaptive', '2022-02', NULL, 600, 6, 'made again, as the figures under it changed: keeping 600. A cutoff of 640 looks better by 66,000 a year, but the gain is too small or too unsure to act on.', '{"fit":{"month":"2020-12","horizon_months":12,"method":"monthly_hazard","goods":830825.2094331187,"bads":69174.7905668813,"intercept":-7.701704776996223,"slope":0.016875845791799744,"intercept_se":0.5611582830426662,"slope_se":0.0003329042605881919,"usable":true,"reason":null,"observed_range":[500.0,800.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2020-07","horizon_months":12,"revision":1},{"month":"2020-08","horizon_months":12,"revision":1},{"month":"2020-09","horizon_months":12,"revision":1},{"month":"2020-10","horizon_months":12,"revision":3},{"month":"2020-11","horizon_months":12,"revision":1},{"month":"2020-12","horizon_months":12,"revision":2}],"costs":{"lost_profit":1.0,"default_loss":20.0},"population":1000000.0,"conversion":1.0,"shares":[0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667,0.06666666666666667],"expected_cost":594695.9945860471,"acceptance_rate":0.6666666666666666,"bad_rate":0.024132285620816735,"break_even":{"score":634.2285447909593,"lower":590.98226193499,"upper":674.4604629847879},"intercept_shift":-1.0125507475079847,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2020-10","last_month":"2020-12","source":"accounts","counts":[30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0,30000.0],"per_year":1800000.0,"take_up":1.0},"horizon_months":12,"tracking":{"explanation":"The counts are of loans scored from 2020-07 to 2020-12, and the line is for new loans. From 2021-07 to 2021-12, open loans had 69,175 defaults, where at the book''s usual level of risk they would have had 93,907.","months":[{"month":"2021-07","defaults":992.16357,"expected":15651.085452385876},{"month":"2021-08","defaults":16797.615857,"expected":15651.085452385876},{"month":"2021-09","defaults":16797.615857,"expected":15651.085452385876},{"month":"2021-10","defaults":16797.615857,"expected":15651.085452385876},{"month":"2021-11","defaults":992.16357,"expected":15651.085452385876},{"month":"2021-12","defaults":16797.615857,"expected":15651.085452385876}]}}', false, '2022-02-10 00:00:00+00', 'bob', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (9, 'graded', 'static', '2022-02', NULL, 1, 1, 'the scorecard''s initial_cutoff', '{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}', false, '2022-02-10 00:00:00+00', 'ann', NULL, NULL, NULL, NULL, NULL, 'D', NULL, NULL, NULL);
INSERT INTO public.publications VALUES (10, 'graded', 'live', '2022-02', NULL, 1, 1, 'static, 2022-02: the scorecard''s initial_cutoff sets the first live cutoff, D', '{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}', false, '2022-02-10 00:00:00+00', 'ann', 'static', 9, NULL, '{"direction":"higher_is_safer","score_range":[1.0,4.0],"refer_margin":0.0,"labels":{"accept":null,"decline":null,"refer":null},"model":null,"test_share":null,"grades":["A","B","C","D"]}', NULL, 'D', 'first', NULL, NULL);
INSERT INTO public.publications VALUES (11, 'graded', 'annual', '2022-02', NULL, NULL, 5, 'on request: the cheapest cutoff for cohort 2021-10 at 2 months', '{"fit":{"month":"2021-10","horizon_months":2,"method":"logistic","goods":276.0,"bads":40.0,"intercept":0.817547880699609,"slope":0.485681537449495,"intercept_se":0.42857216634025036,"slope_se":0.1845078723791758,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-10","horizon_months":2,"revision":1}],"costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-4709463632.99616,"acceptance_rate":0.0,"bad_rate":null,"break_even":{"score":17.280443756109058,"lower":10.792890210349052,"upper":61.46871183741839},"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-12","source":"applications","counts":[298.0,577.0,454.0,171.0],"per_year":3600.0,"take_up":1.0116666666666667,"loan_mix":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796]},"horizon_months":2,"tracking":null}', false, '2022-02-10 00:00:00+00', 'ann', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (13, 'graded', 'annual_6m', '2022-02', NULL, NULL, 5, 'on request: the cheapest cutoff for cohort 2021-10 at 2 months', '{"fit":{"month":"2021-10","horizon_months":2,"method":"logistic","goods":276.0,"bads":40.0,"intercept":0.817547880699609,"slope":0.485681537449495,"intercept_se":0.42857216634025036,"slope_se":0.1845078723791758,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-10","horizon_months":2,"revision":1}],"costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-4709463632.99616,"acceptance_rate":0.0,"bad_rate":null,"break_even":{"score":17.280443756109058,"lower":10.792890210349052,"upper":61.46871183741839},"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-12","source":"applications","counts":[298.0,577.0,454.0,171.0],"per_year":3600.0,"take_up":1.0116666666666667,"loan_mix":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796]},"horizon_months":2,"tracking":null}', false, '2022-02-10 00:00:00+00', 'ann', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (14, 'graded', 'semiannual_6m', '2022-02', NULL, NULL, 5, 'on request: the cheapest cutoff for cohort 2021-10 at 2 months', '{"fit":{"month":"2021-10","horizon_months":2,"method":"logistic","goods":276.0,"bads":40.0,"intercept":0.817547880699609,"slope":0.485681537449495,"intercept_se":0.42857216634025036,"slope_se":0.1845078723791758,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-10","horizon_months":2,"revision":1}],"costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-4709463632.99616,"acceptance_rate":0.0,"bad_rate":null,"break_even":{"score":17.280443756109058,"lower":10.792890210349052,"upper":61.46871183741839},"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-12","source":"applications","counts":[298.0,577.0,454.0,171.0],"per_year":3600.0,"take_up":1.0116666666666667,"loan_mix":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796]},"horizon_months":2,"tracking":null}', false, '2022-02-10 00:00:00+00', 'ann', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (15, 'graded', 'adaptive', '2022-02', NULL, NULL, 5, 'on request: moving from D to decline all is expected to save 21,000,000 EUR a year. At any cutoff, bad loans lose more than good ones earn. Check the costs first.', '{"fit":{"month":"2021-10","horizon_months":2,"method":"monthly_hazard","goods":790.0,"bads":145.0,"intercept":0.33294279523504866,"slope":0.5636270428102784,"intercept_se":0.20565819326844634,"slope_se":0.07951152314109584,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-08","horizon_months":2,"revision":1},{"month":"2021-09","horizon_months":2,"revision":1},{"month":"2021-10","horizon_months":2,"revision":1},{"month":"2021-11","horizon_months":1,"revision":1}],"costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-4475059354.691474,"acceptance_rate":0.0,"bad_rate":null,"break_even":{"score":15.814204878836373,"lower":12.82631517795429,"upper":21.068951741542},"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-12","source":"applications","counts":[298.0,577.0,454.0,171.0],"per_year":3600.0,"take_up":1.0116666666666667,"loan_mix":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796]},"horizon_months":2,"tracking":{"explanation":"The counts are of loans scored from 2021-08 to 2021-10, and the line is for new loans. From 2021-09 to 2021-12, open loans had 274 defaults, where at the book''s usual level of risk they would have had 274.","months":[{"month":"2021-09","defaults":24.0,"expected":23.919224246946893},{"month":"2021-10","defaults":47.0,"expected":51.18211301806636},{"month":"2021-11","defaults":86.0,"expected":82.59958082539094},{"month":"2021-12","defaults":117.0,"expected":116.62045951326435}]}}', false, '2022-02-10 00:00:00+00', 'ann', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.publications VALUES (16, 'graded', 'live', '2022-02', NULL, 1, 1, 'the same cutoff under changed settings', '{"fit":null,"outcome_revisions":[],"costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"population":1000000.0,"conversion":null,"shares":[],"expected_cost":null,"acceptance_rate":null,"bad_rate":null,"break_even":null,"intercept_shift":null,"outside_observed_range":false,"warnings":[],"mix":null,"horizon_months":null,"tracking":null}', false, '2022-02-10 00:00:00+00', 'ann', 'static', 9, NULL, '{"direction":"higher_is_safer","score_range":[1.0,4.0],"refer_margin":0.0,"labels":{"accept":null,"decline":null,"refer":null},"model":null,"test_share":null,"grades":["A","B","C","D"],"tiers":[{"name":"prime","cutoff":4.0},{"name":"other"}]}', NULL, 'D', 'settings', 0, 10);
INSERT INTO public.publications VALUES (17, 'graded', 'live', '2022-02', NULL, 2, 2, 'agreed', '{"fit":{"month":"2021-10","horizon_months":2,"method":"monthly_hazard","goods":790.0,"bads":145.0,"intercept":0.33294279523504866,"slope":0.5636270428102784,"intercept_se":0.20565819326844634,"slope_se":0.07951152314109584,"usable":true,"reason":null,"observed_range":[1.0,5.0],"warnings":[],"score_scale":"points"},"outcome_revisions":[{"month":"2021-08","horizon_months":2,"revision":1},{"month":"2021-09","horizon_months":2,"revision":1},{"month":"2021-10","horizon_months":2,"revision":1},{"month":"2021-11","horizon_months":1,"revision":1}],"costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"population":1000000.0,"conversion":1.0,"shares":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796],"expected_cost":-2082492.5203339716,"acceptance_rate":0.8013333333333333,"bad_rate":0.14312676532301072,"break_even":{"score":15.814204878836373,"lower":12.82631517795429,"upper":21.068951741542},"intercept_shift":0.5636270428102784,"outside_observed_range":false,"warnings":[],"mix":{"first_month":"2021-08","last_month":"2021-12","source":"applications","counts":[298.0,577.0,454.0,171.0],"per_year":3600.0,"take_up":1.0116666666666667,"loan_mix":[0.19439868204283361,0.37891268533772654,0.3130148270181219,0.11367380560131796]},"horizon_months":2,"tracking":{"explanation":"The counts are of loans scored from 2021-08 to 2021-10, and the line is for new loans. From 2021-09 to 2021-12, open loans had 274 defaults, where at the book''s usual level of risk they would have had 274.","months":[{"month":"2021-09","defaults":24.0,"expected":23.919224246946893},{"month":"2021-10","defaults":47.0,"expected":51.18211301806636},{"month":"2021-11","defaults":86.0,"expected":82.59958082539094},{"month":"2021-12","defaults":117.0,"expected":116.62045951326435}]}}', false, '2022-02-10 00:00:00+00', 'ann', 'static', NULL, NULL, '{"direction":"higher_is_safer","score_range":[1.0,4.0],"refer_margin":0.0,"labels":{"accept":null,"decline":null,"refer":null},"model":null,"test_share":null,"grades":["A","B","C","D"],"tiers":[{"name":"prime","cutoff":4.0},{"name":"other"}]}', 'ann', 'C', 'adopt', 4711450.030132079, NULL);
INSERT INTO public.reviews VALUES (1, 'cards', 'annual', '2022-01', false, 'published', 'the cheapest cutoff for cohort 2020-12 at 12 months', '2022-01-15 00:00:00+00', 3, 'f55b26b36f493129', '8d4e31c9be91d9a2');
INSERT INTO public.reviews VALUES (2, 'cards', 'semiannual', '2022-01', false, 'published', 'the cheapest cutoff for cohort 2020-12 at 12 months', '2022-01-15 00:00:00+00', 4, 'f55b26b36f493129', '8d4e31c9be91d9a2');
INSERT INTO public.reviews VALUES (3, 'cards', 'annual_6m', '2022-01', false, 'waiting', 'cohort 2021-06 at 6 months has not been posted', '2022-01-15 00:00:00+00', NULL, '05bfa0968a1e0982', '8d4e31c9be91d9a2');
INSERT INTO public.reviews VALUES (4, 'cards', 'semiannual_6m', '2022-01', false, 'waiting', 'cohort 2021-06 at 6 months has not been posted', '2022-01-15 00:00:00+00', NULL, '05bfa0968a1e0982', '8d4e31c9be91d9a2');
INSERT INTO public.reviews VALUES (5, 'cards', 'adaptive', '2022-01', false, 'published', 'moving from 600 to 660 is expected to save 246,000 a year. Loans scored between 600 and 660 are expected to lose more than they earn.', '2022-01-15 00:00:00+00', 5, 'f55b26b36f493129', '8d4e31c9be91d9a2');
INSERT INTO public.reviews VALUES (6, 'cards', 'quarterly', '2022-01', false, 'waiting', 'cohort 2021-09 at 3 months has not been posted', '2022-01-15 00:00:00+00', NULL, '05bfa0968a1e0982', '8d4e31c9be91d9a2');
INSERT INTO public.reviews VALUES (7, 'cards', 'adaptive', '2022-02', false, 'waiting', 'cohort 2021-01 at 12 months has not been posted', '2022-02-10 00:00:00+00', NULL, 'f55b26b36f493129', '8d4e31c9be91d9a2');
INSERT INTO public.reviews VALUES (8, 'cards', 'adaptive', '2022-01', false, 'published', 'made again, as the figures under it changed: keeping 600. A cutoff of 640 looks better by 66,000 a year, but the gain is too small or too unsure to act on.', '2022-02-10 00:00:00+00', 8, 'ab5e2da9b2d33c21', '8d4e31c9be91d9a2');
INSERT INTO public.reviews VALUES (9, 'graded', 'annual', '2022-02', false, 'waiting', 'cohort 2021-11 at 2 months has not been posted', '2022-02-10 00:00:00+00', NULL, '05bfa0968a1e0982', 'a93728aefa42e6ed');
INSERT INTO public.reviews VALUES (10, 'graded', 'semiannual', '2022-02', false, 'waiting', 'cohort 2021-11 at 2 months has not been posted', '2022-02-10 00:00:00+00', NULL, '05bfa0968a1e0982', 'a93728aefa42e6ed');
INSERT INTO public.reviews VALUES (11, 'graded', 'annual_6m', '2022-02', false, 'waiting', 'cohort 2021-11 at 2 months has not been posted', '2022-02-10 00:00:00+00', NULL, '05bfa0968a1e0982', 'a93728aefa42e6ed');
INSERT INTO public.reviews VALUES (12, 'graded', 'semiannual_6m', '2022-02', false, 'waiting', 'cohort 2021-11 at 2 months has not been posted', '2022-02-10 00:00:00+00', NULL, '05bfa0968a1e0982', 'a93728aefa42e6ed');
INSERT INTO public.reviews VALUES (13, 'graded', 'adaptive', '2022-02', false, 'waiting', 'cohort 2021-11 at 2 months has not been posted', '2022-02-10 00:00:00+00', NULL, '682edeb825695cef', 'a93728aefa42e6ed');
INSERT INTO public.reviews VALUES (14, 'graded', 'annual', '2022-02', true, 'published', 'on request: the cheapest cutoff for cohort 2021-10 at 2 months', '2022-02-10 00:00:00+00', 11, 'a4e20ce6ec8ddc1a', 'a93728aefa42e6ed');
INSERT INTO public.reviews VALUES (15, 'graded', 'semiannual', '2022-02', true, 'published', 'on request: the cheapest cutoff for cohort 2021-10 at 2 months', '2022-02-10 00:00:00+00', 12, 'a4e20ce6ec8ddc1a', 'a93728aefa42e6ed');
INSERT INTO public.reviews VALUES (16, 'graded', 'annual_6m', '2022-02', true, 'published', 'on request: the cheapest cutoff for cohort 2021-10 at 2 months', '2022-02-10 00:00:00+00', 13, 'a4e20ce6ec8ddc1a', 'a93728aefa42e6ed');
INSERT INTO public.reviews VALUES (17, 'graded', 'semiannual_6m', '2022-02', true, 'published', 'on request: the cheapest cutoff for cohort 2021-10 at 2 months', '2022-02-10 00:00:00+00', 14, 'a4e20ce6ec8ddc1a', 'a93728aefa42e6ed');
INSERT INTO public.reviews VALUES (18, 'graded', 'adaptive', '2022-02', true, 'published', 'on request: moving from D to decline all is expected to save 21,000,000 EUR a year. At any cutoff, bad loans lose more than good ones earn. Check the costs first.', '2022-02-10 00:00:00+00', 15, '682edeb825695cef', 'a93728aefa42e6ed');
INSERT INTO public.schema_revision VALUES ('0011');
INSERT INTO public.scorecards VALUES ('cards', '{"direction":"higher_is_safer","band_edges":[500.0,520.0,540.0,560.0,580.0,600.0,620.0,640.0,660.0,680.0,700.0,720.0,740.0,760.0,780.0,800.0],"start_month":"2022-01","costs":{"lost_profit":1.0,"default_loss":20.0},"initial_cutoff":600.0,"live_strategy":"annual","population":1000000.0,"horizon_months":12,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{"quarterly":{"every_months":3,"horizon_months":3,"fit":null,"conversion":"constant_rate"}},"change_cost":null,"guardrails":{"floor":null,"ceiling":null,"max_step":40.0,"min_acceptance_rate":null},"require_approval":true,"refer_margin":0.0,"labels":{"accept":null,"decline":"sub''prime","refer":null},"model":{"intercept":-3.0,"coefficients":{"debt":0.1},"reference_values":null,"points":{"base":600.0,"base_odds":20.0,"pdo":40.0}},"score_scale":"points","test_share":{"rate":1e-9,"points":5.0},"archived":false}', '{"intercept":-8.435440130709244,"slope":0.017324993416930577,"conversion":1,"scale":"points","horizon_months":12,"bends":[[510.0,530.0,550.0,570.0,590.0,610.0,630.0,650.0,670.0,690.0,710.0,730.0,750.0,770.0,790.0],[-0.005354642915483154,0.004290598597284756,0.003497648361571848,-0.0015360195854672298,0.0016688922773813175,-0.001258561410447001,0.0009931538790048933,-0.0013677291316778195,-0.00007134500486216666,-0.0011964610058008418,-0.0011012503104002036,-0.0016642969027529375,-0.0022376172253721904,-0.0030090760497518687,-0.004154155746679322]]}', '{"population_stability_index":0.0,"gini":0.6388469209681611,"ks":0.5044090724094742,"slope":0.01732867951399863,"overdue_cohorts":0.0,"live_evidence_age_months":14.0,"live_excess_cost_ratio":0.00855693957799738,"suspect_cohorts":1.0,"health_warnings":3.0}', '65b6de3917337e85bb503b556274329a', '[]', NULL, NULL, NULL);
INSERT INTO public.scorecards VALUES ('graded', '{"direction":"higher_is_safer","band_edges":[1.0,2.0,3.0,4.0,5.0],"start_month":"2022-02","costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"initial_cutoff":1.0,"live_strategy":"static","population":1000000.0,"horizon_months":2,"reporting_lag_months":1,"fit":{"method":"logistic","band_position":"mean","window_months":1,"min_bads":10.0},"custom_strategies":{},"change_cost":null,"pricing":{"funding_rate":0.04,"servicing_rate":0.0,"cost_per_loan":0.0,"loss_given_default":null},"reading":{"horizon_months":2,"grades":["A","B","C","D"],"rate_basis":"yearly"},"currency":"EUR","guardrails":{"floor":null,"ceiling":null,"max_step":1.0,"min_acceptance_rate":null,"max_bad_rate":0.5},"require_approval":false,"refer_margin":0.0,"labels":{"accept":null,"decline":null,"refer":null},"model":null,"score_scale":"points","test_share":null,"grades":["A","B","C","D"],"tiers":[{"name":"prime","cutoff":4.0},{"name":"other"}],"archived":false}', '{"intercept":0.33294279523504866,"slope":0.5636270428102784,"conversion":1,"scale":"points","horizon_months":2,"bends":[[1.0,2.0,3.0,4.0],[-0.014918993744573505,0.015074621035210845,-0.000421611056436344,-0.03591595351328847]]}', '{"population_stability_index":0.007828833048074692,"gini":0.25226449275362306,"ks":0.1891304347826086,"slope":0.485681537449495,"overdue_cohorts":0.0,"live_excess_cost_ratio":4.4648452107587095,"suspect_cohorts":0.0,"health_warnings":1.0}', 'aebe4241fdbe16c2625d02e86c4561d6', '[]', '{"costs":{"lost_profit":0.751162,"default_loss":7511.62,"by_band":[{"lost_profit":-6262.7,"default_loss":7600.96},{"lost_profit":-5895.04,"default_loss":7625.87},{"lost_profit":-4867.95,"default_loss":7097.47},{"lost_profit":-4270.93,"default_loss":7490.68}]},"used":{"lost_profit":-5411.8024288497245,"default_loss":7511.620392451701,"lost_profit_interval":null,"default_loss_interval":null,"source":"terms","months":["2021-10","2021-11","2021-12"],"as_of":"2021-12","age_months":null,"closed_loans":null,"closed_bads":null,"loss_given_default":0.8505366733618329,"losses_settled_by":null,"months_seen":4,"longest_term":60,"early_repayment":true,"by_band":[{"band":"D","lost_profit":-6262.6995414715775,"default_loss":7600.96014070075,"lost_profit_interval":[-7975.242987144632,-4550.156095798523],"default_loss_interval":[7502.360331448666,7699.559949952834],"closed_loans":null,"realised_profit":null,"amount":9030.337078651686,"rate":0.14553349598398915,"break_even_rate":2.770757179624733,"loss_given_default":0.8505366733618329,"lifetime_loss":0.7640910436640067,"profit_per_100":-73.69149232223991},{"band":"C","lost_profit":-5895.044177250361,"default_loss":7625.871738916211,"lost_profit_interval":[-8984.92948426282,-2805.1588702379017],"default_loss_interval":[7525.169917010749,7726.573560821674],"closed_loans":null,"realised_profit":null,"amount":9072.80701754386,"rate":0.13226261555000163,"break_even_rate":1.7214068359725077,"loss_given_default":0.8505366733618329,"lifetime_loss":0.7232036723514983,"profit_per_100":-68.52592664777383},{"band":"B","lost_profit":-4867.945102979011,"default_loss":7097.46680145589,"lost_profit_interval":[-9526.177512098002,-209.7126938600195],"default_loss_interval":[7005.125902806348,7189.807700105433],"closed_loans":null,"realised_profit":null,"amount":8435.390946502057,"rate":0.11822489978473286,"break_even_rate":1.0884721440547593,"loss_given_default":0.8505366733618329,"lifetime_loss":0.6558263568264038,"profit_per_100":-60.79482419014682},{"band":"A","lost_profit":-4270.931781079153,"default_loss":7490.677527778945,"lost_profit_interval":[-10924.56381306904,2382.700250910735],"default_loss_interval":[7394.455517084332,7586.899538473557],"closed_loans":null,"realised_profit":null,"amount":8892.372881355932,"rate":0.10194287647083652,"break_even_rate":0.6880510466401907,"loss_given_default":0.8505366733618329,"lifetime_loss":0.5594630228933933,"profit_per_100":-50.6478405217385}],"set_by_hand":[]},"errors":[[[834.2307395220445,1560.3425734253613,2373.8187330702094,3387.8132224617398],[-0.2794654748259339,-0.27901122790941496,-0.31520056926479956,-0.3772702537718026]],[[-240.51502487564008,-220.27926178754075,-71.99450499537116,211.12824983184478],[4.3248893160995125,4.073944846175503,3.751130480036533,3.99397870418086]],[[96.30423030835142,-28.500644660719484,-87.41986215405606,50.6644023243205],[-6.8332914740435005,-6.500689523383007,-6.168864681701613,-6.696584514054038]],[[6.957996379169506,0.025008880343588134,-5.6813255233635225,2.273988389404121],[49.65169914688375,50.79265880008269,46.55545997729006,48.46896241874373]],[[18.707048211089408,-36.7616345874082,28.210950272458668,-7.442167255509437],[-0.14595199914315624,1.0085899028545777,0.22873208519815602,-0.13774047974518594]]],"later_losses":[6606.241774507618,6316.933710202202,5325.186931876101,4779.267137628765],"history":{"horizon":2,"has_closing_dates":true,"at_risk":{"vintage":{"type":"<i8","shape":[20],"zlib":"eAE7HMcABofJpI9A9RFLH4Wqx0Ufg8rDaABlcRap"},"start":{"type":"<i8","shape":[20],"zlib":"eAFjYIAARijNBKWZoTSMIlUelz50cVx8mDgACGgAFQ=="},"end":{"type":"<i8","shape":[20],"zlib":"eAFjZIAAJijNDKVZoDQjlCZVHpc+dHFcfJg4AA74ACk="},"term":{"type":"<f8","shape":[20],"zlib":"eAFjYAABJwcQiZv2cwBLM+CinaDy6DSx6tHVwczxcwAAMu0KoQ=="},"loans":{"type":"<f8","shape":[20,4],"zlib":"eAFdkUsKAkEMRHMIF64Hly78oSjqtIogIn7Gz3lyNI82Sl41TM/mkVSmu1Jt9vs8pT/MP0F7wincwBdsCn0VdVL/gT6BC3gNOjTpM/r4sD3zA6i5LbX0inoI10HfUVcF5aPu9v0U9Zf9sj/tf0QnF7/wP77yfTf6ZzjuzplyPNDvFXPkqPcw6dpvybz8S9d5b/R70NUnD5d/5S9de5Kf4SO/j/aQLh/aX/k03Kt85vgZQd2nfj+1+a4w0g=="},"defaults":{"type":"<f8","shape":[20,4],"zlib":"eAF10iEOAlEMhOGRSAQCgUAQBI4TwP1PwxEIvPlWlLBm0s70b1+yyefbP7+SS1W9usmu/dPwX4+V4N9GbrmJOfzD4KQ1jjn87Z7m9OX4P1yBztkjx3YfDrWHfy9n+vNd+Oap9/Ht15ej03f/9N2DO3nqc+9X423ahf/4cnx6LfdYdU9x2//DN5e8AQy7Ijc="},"could_prepay":{"type":"<f8","shape":[20,4],"zlib":"eAFdkUkKAkEMRXMIFy5cNeKiceGA2opDbBFRHHA4UI7m0UTr/QarNo/kJ1U/KbPvWfkP9oIPOIaLRFf+Tn4EZ/CaGNCkD9CP8Az7UHVr4hoWUHXLFMc207vE8rHJ9A7xBDKPFcT7xPczMeQPX817N/QTfUM4/++LA3nNrTreDUdvQc3HPZbrPeo0n/akfvbR+Nf+d/Sxj9C/XcjXUP7Yr8mH/qWkTnursj78OveH9jOlTv2aS//Q9g9bGC2Z"},"prepayments":{"type":"<f8","shape":[20,4],"zlib":"eAFjYBgO4IM9cb4gVh0h03CZg0uckHno8uSag1OfA9QGGA3l4lQPlac9BQClCAjK"}},"lending":{"first":24259,"loans":{"type":"<f8","shape":[5,4,2],"zlib":"eAF1zkkKg0AQheE6RBYewFVW4hSQBJoWQUQkxOE8dTSPprH+diHYm4/3qieRfalzf0Ryd6ALhn60LB4zjE1tyam5TuQP84FcYzj/uOln+jd+sTI13MN72jBPzPVHZp/25PJiZPn8/5M5/1fPvKMv8IWx2wDQdhqc"},"lent":{"type":"<f8","shape":[5,4,2],"zlib":"eAFjYGBgmDBV0BFIMSxoZQPTCjM1wfSBjxBxg+8qYH7BJhEwzZDPDKYbzL85gPQZBEhD+J4QcQMbNTB/gT8/mHaYpQimLyQLgekH7yH2NJx9BtHfKwoWZ+iA6A+Q0oCoew3Rv2CBHJjvsI0XTG+Qgah3UGYA8xtqxCH0TkYwrcEPca/Df4i6CcXyYHEFDXYwvYADYj+D6yuw/QIXpCD6W/6B+Q2lEP0b9MUg4gxQ/xlA3LdgJjdYnIH3twMAVII0ZA=="},"charged":{"type":"<f8","shape":[5,4,2],"zlib":"eAHTiuk/NNXoicPhrxox88/fdpgxc+bMuw2/HCYc+qpRc++xA/f1xQUHvT47zAKKf7z6xKEfJH76vAOQiuHffNgBKDxTM+O9w0651tcTN113+A8E0R+/ORwByp8ve+iwtMCWa738B4egHXKtk0seOXg8rBKxY7kENkcmZovD2TNnzkw5+cLhu0ZMv9L36w5HgfoeM/50sOW6vvjD7YcONkBaIOCNw43FBbZdDPfA+t2WP3BIT0tLW6Z81oET6L7e16/A7s+fc9VBofV1oM2VLw4trwN3POt44QC0bt38H28c3gQCHZBw3UF0nfvDrOqLDkBttl0s28G00Pp3YHsuTLzkYGJsbCzP8tWBiYGBYcHRFw5Aa9L+vX8BNt+++TLYHNYrV8HhUXn4uAMAkU2o+g=="},"lent_months":{"type":"<f8","shape":[5,4,2],"zlib":"eAFjYGBgcDqR7AikGNxkU8G0y5kaML3kUgGYFptWDqY904vB9IM7oWCa40oImDbblQemX4gkgeltzJVgellULpjuOAvRN9m2EMy/czYSTK9IcAXT1+wywHSDP0T/LNlqMF/pLUR/lBVU361ssLjbgXQwLeEUB6YFcrLA9Iu5CWCad2IZmPaZXwKmGTdC9M/bCvHflpMRYPENCzzAtJAWxP0Wc2LAfAMWiH+3noHon5AAka/4mwiWv8ITD1EXE+kIANCyQQg="},"lent_payments":{"type":"<f8","shape":[5,4,2],"zlib":"eAFjYGBgcDqR7AikGNxkU8G0y5kaML3kUgGYFptWDqY904vB9IM7oWCa40oImDbblQemX4gkgeltzJVgellULpjuOAvRN9m2EMy/czYSTK9IcAXT1+wywHSDP0T/LNlqMF/pLUR/lBVU361ssLjbgXQwLeEUB6YFcrLA9Iu5CWCad2IZmPaZXwKmGTdC9M/bCvHflpMRYPENCzzAtJAWxP0Wc2LAfAMWiH+3noHon5AAka/4mwiWv8ITD1EXE+kIANCyQQg="},"fees":{"type":"<f8","shape":[5,4,2],"zlib":"eAFjYBgFlIQAAAFAAAE="},"balloons":{"type":"<f8","shape":[5,4,2],"zlib":"eAFjYBgFlIQAAAFAAAE="}},"losses":{"month":{"type":"<i8","shape":[16],"zlib":"eAE7EscABkdw0Eeh4rjoY1B5XPRxqDwuGgDPPBI5"},"count":{"type":"<f8","shape":[16],"zlib":"eAFjYAABCQcwxaAFpQWg9Ad7iLgelG8ApXWgNAOUNofQDS5QvgmqfIMrmrwlVF7BAQACLwjd"},"lost":{"type":"<f8","shape":[16],"zlib":"eAFjYGBgUPB54QCkGA6I/4DQZ26BaYa0Q2B6xiQGRwYgCNj3G8xvuPMLQgdeBdMGlixg+RMGgmC6I4IZTDf8PweWl5ktDObLeAmB6YL1EPUJpp8dAP8SGns="},"owed":{"type":"<f8","shape":[16,13],"zlib":"eAFjYGBgaJB/5QCkaE4zMP4F20Nz+v19iD20pr2OQuyhIS2a0xcuc5DJERg9DAmPaEe7OWZPt2RhANvzwIh2NIt8FW90KcR8hbm0o3+aqZssO38DEj+SN2lG2wfOklDawu7YsyuA/y8TBzj8GOSpT29ROaFTxyXiuH/H10dbs0TA9gRMoz69P9pm8S0OdsecQu67Z/LZIeluNfXpjplCt6PaL0Li5Rjt6BWyTRfniIo7pt2YbFuYIO4YtuNvwv1Z4mB/GWymHl3h781mdEXUcVGiWM4yLTHHn2H21/zjxcD2CLRQj+6Lcrk9O4bDsd1e/FLqPg7HBdZvA57ycILtUTClHq1m+eat2f5vDgvk7MzPuHx3MNi3MNyw5zs4vhqOU48GAJ/qRNM="},"products":{"type":"<f8","shape":[16,3],"zlib":"eAFjYGB4XPN7lyMDA4OCyMM9IPrDbYb9INr0hsZpEG23dO55EP0gY90lEL1Mbs0yEP0h0XY1mH7duAFEO3BpTAXRB75XzQDzpwXPAdIHDu4tvO4YNb2A8d6/m45Wj5V6p767AxRveJFlfMpxh39HwsU3Zx0zzs1QveF4EaTvW5LYWcc3Re/ZmNkvOR5pqEjZ3n8NJN7xfc1aR42fJkd7d2xwdCt89bDHezPInFrdiquOP/22vj7z9objsgC2UDe9u0Bxh4QLbA8cXx12c+Wb+8gxq+bc7bhDT0HiWuUZ1xylpr9/eKHwluMi17+eS2bdB5lf9cN1gWOuzrkXa9cudNz0UPmr2/TFQPEF6r+lnjl+3pmtODPxpaNe7sHfSelvgeIKf4QKHzsylX6/qHbqmWO3f/yySz9egczxar10xVHPaD/je7EbjluECjtvcIP8y+B2/MJZR974D5tbuy462vKKXpK7e8URAPx0ptw="},"band":{"type":"<i8","shape":[16],"zlib":"eAFjYIAARijNBKWZoTSMopU8AAZAABk="}},"cautions":[],"to_date":{"income":{"type":"<f8","shape":[5,4],"zlib":"eAHzmrQzPd/wrMP6DbsfKD546BAi+t7GevIDh/MHw//rBe51SOCo+nbp+VkHycw5z5cvvekweYqJ3e6rVxz8+Cbu3JuzxaHsgkjy2awjDpen8/dM9r3iMHln9Y9Hq045MN1Y8+1XxV6HepF17oprNzksmTlz5sZNhx3M6zY+SV+80+Fv8S2H9N/zHBgIAADIx0UX"},"balance_years":{"type":"<f8","shape":[5,4],"zlib":"eAFrDdyqfEfsn8NT1+ZH/82FHVkMNoYU7RdynC4iturwok8OD47+eKNt9t9BKohj7Y8HXI7s7T4s21k4HFWzWHYm9L1ymM5ebxKx9rPDj+T9YswrWByPeZd8bYn663CZo5PRVfKzQ0RoaOjVCU8d4oB065YvDm////+/f/0bh29A2l7wsgMDAQAAidU+Iw=="},"lost":{"type":"<f8","shape":[5,4],"zlib":"eAFjYGBgENDldgRSDCGqYmD6gQUXmG7oeO4AEt/gwAvmH/jDCaYt3jND+EV3wfIHrn4D0wxl/8H0gwevIHxtiP4LFX/A/At7vkLEa+5DaAbCAADEIBuG"},"ended":{"type":"<f8","shape":[5,4],"zlib":"eAFjYAABOwcw1eAFoWF8Bgko3x4q7wDlm0FpDiitB6WNoLQClBaB0jpQWgNNnIEgAAAEQwdY"}}},"priced":{"pricing":{"funding_rate":0.04,"servicing_rate":0.0,"cost_per_loan":0.0,"loss_given_default":null},"horizon_months":2,"month":24264}}', NULL, '{"statuses":[],"ignored_columns":[]}');
INSERT INTO public.sign_ins VALUES ('56f4af07e7d97ebf8fe8880636e68e4bc5468fa65a6cda1c29d979d6a3a98d7d', 'ann', 'session', '2022-01-15 08:00:00+00');
INSERT INTO public.uploads VALUES (1, 'cards', '2022-01-15 00:00:00+00', 'feed', '{"revisions":[[24251,12,1]],"checks":[],"basis":null,"applied":{}}', 2, NULL);
INSERT INTO public.uploads VALUES (2, 'cards', '2022-01-15 00:00:00+00', 'feed', '{"revisions":[[24251,12,2]],"checks":[[24251,12,{}]],"basis":null,"applied":{}}', 2, NULL);
INSERT INTO public.uploads VALUES (3, 'cards', '2022-02-10 00:00:00+00', 'feed', '{"revisions":[[24247,12,1]],"checks":[[24251,12,{}]],"basis":null,"applied":{}}', 7, NULL);
INSERT INTO public.uploads VALUES (4, 'cards', '2022-02-10 00:00:00+00', 'feed', '{"revisions":[[24248,12,1]],"checks":[[24247,12,{}],[24251,12,{}]],"basis":null,"applied":{}}', 7, NULL);
INSERT INTO public.uploads VALUES (5, 'cards', '2022-02-10 00:00:00+00', 'feed', '{"revisions":[[24249,12,1]],"checks":[[24247,12,{}],[24248,12,{}],[24251,12,{}]],"basis":null,"applied":{}}', 7, NULL);
INSERT INTO public.uploads VALUES (6, 'cards', '2022-02-10 00:00:00+00', 'feed', '{"revisions":[[24245,12,1]],"checks":[[24247,12,{}],[24248,12,{}],[24249,12,{}],[24251,12,{}]],"basis":null,"applied":{}}', 7, NULL);
INSERT INTO public.uploads VALUES (7, 'cards', '2022-02-10 00:00:00+00', 'feed', '{"revisions":[[24246,12,1]],"checks":[[24245,12,{"book":"it has 992 bads, where its scores and the months around it predict about 16,798"}],[24247,12,{}],[24248,12,{}],[24249,12,{}],[24251,12,{}]],"basis":null,"applied":{}}', 7, NULL);
INSERT INTO public.uploads VALUES (8, 'cards', '2022-02-10 00:00:00+00', 'feed', '{"revisions":[[24250,12,1]],"checks":[[24245,12,{"book":"it has 992 bads, where its scores and the months around it predict about 16,798"}],[24246,12,{"book":"it has 992 bads, where its scores and the months around it predict about 16,798"}],[24247,12,{}],[24248,12,{}],[24249,12,{}],[24251,12,{}]],"basis":null,"applied":{}}', 7, NULL);
INSERT INTO public.uploads VALUES (9, 'cards', '2022-02-10 00:00:00+00', 'feed', '{"revisions":[[24249,12,2]],"checks":[[24246,12,{"book":"it has 992 bads, where its scores and the months around it predict about 16,798","confirmed":"real"}],[24247,12,{}],[24248,12,{}],[24249,12,{}],[24250,12,{"book":"it has 992 bads, where its scores and the months around it predict about 16,798"}],[24251,12,{}]],"basis":null,"applied":{}}', 7, 7);
SELECT pg_catalog.setval('public.alerts_id_seq', 15, true);
SELECT pg_catalog.setval('public.audit_id_seq', 40, true);
SELECT pg_catalog.setval('public.change_stamp_id_seq', 1, false);
SELECT pg_catalog.setval('public.job_runs_id_seq', 5, true);
SELECT pg_catalog.setval('public.proposals_id_seq', 3, true);
SELECT pg_catalog.setval('public.publications_id_seq', 17, true);
SELECT pg_catalog.setval('public.reviews_id_seq', 18, true);
SELECT pg_catalog.setval('public.uploads_id_seq', 9, true);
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
ALTER TABLE ONLY public.applied
    ADD CONSTRAINT applied_pkey PRIMARY KEY (scorecard, month);
ALTER TABLE ONLY public.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.change_stamp
    ADD CONSTRAINT change_stamp_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.decisions
    ADD CONSTRAINT decisions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.erasures
    ADD CONSTRAINT erasures_pkey PRIMARY KEY (scorecard, stand_in);
ALTER TABLE ONLY public.job_runs
    ADD CONSTRAINT job_runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.kept_pages
    ADD CONSTRAINT kept_pages_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.old_secrets
    ADD CONSTRAINT old_secrets_pkey PRIMARY KEY (key_hash);
ALTER TABLE ONLY public.people
    ADD CONSTRAINT one_name_a_person UNIQUE (issuer, subject);
ALTER TABLE ONLY public.publications
    ADD CONSTRAINT one_publication_a_review UNIQUE (scorecard, strategy, review_month);
ALTER TABLE ONLY public.outcome_checks
    ADD CONSTRAINT outcome_checks_pkey PRIMARY KEY (scorecard, month, horizon_months, revision, kind);
ALTER TABLE ONLY public.outcomes
    ADD CONSTRAINT outcomes_pkey PRIMARY KEY (scorecard, month, horizon_months, revision);
ALTER TABLE ONLY public.people
    ADD CONSTRAINT people_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.person_sign_ins
    ADD CONSTRAINT person_sign_ins_pkey PRIMARY KEY (token_hash);
ALTER TABLE ONLY public.proposals
    ADD CONSTRAINT proposals_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.publications
    ADD CONSTRAINT publications_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.reviews
    ADD CONSTRAINT reviews_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.schema_revision
    ADD CONSTRAINT schema_revision_pkey PRIMARY KEY (revision);
ALTER TABLE ONLY public.scorecards
    ADD CONSTRAINT scorecards_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_pkey PRIMARY KEY (token_hash);
ALTER TABLE ONLY public.uploads
    ADD CONSTRAINT uploads_pkey PRIMARY KEY (id);
CREATE INDEX audit_in_order ON public.audit USING btree (scorecard, id);
CREATE INDEX decisions_by_application ON public.decisions USING btree (application_id, id) WHERE (application_id IS NOT NULL);
CREATE INDEX decisions_by_scorecard ON public.decisions USING btree (scorecard, id);
CREATE INDEX job_runs_in_order ON public.job_runs USING btree (scorecard, id);
CREATE UNIQUE INDEX one_decision_a_key ON public.decisions USING btree (idempotency_key, requested_by, batch_position) WHERE (idempotency_key IS NOT NULL);
CREATE INDEX proposals_in_order ON public.proposals USING btree (scorecard, id);
CREATE INDEX publications_in_order ON public.publications USING btree (scorecard, strategy, effective_month, id);
CREATE INDEX reviews_in_order ON public.reviews USING btree (scorecard, month, id);
CREATE INDEX uploads_in_order ON public.uploads USING btree (scorecard, id);
CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.audit FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_rewrite();
CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.outcomes FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_rewrite();
CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.publications FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_rewrite();
CREATE TRIGGER no_truncate BEFORE TRUNCATE ON public.decisions FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_rewrite();
CREATE TRIGGER only_erasure BEFORE UPDATE ON public.decisions FOR EACH ROW EXECUTE FUNCTION public.allow_only_erasure();
CREATE CONSTRAINT TRIGGER only_pruning AFTER DELETE ON public.decisions DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION public.allow_only_pruning();
ALTER TABLE ONLY public.alert_deliveries
    ADD CONSTRAINT alert_deliveries_alert_id_fkey FOREIGN KEY (alert_id) REFERENCES public.alerts(id);
ALTER TABLE ONLY public.alerts
    ADD CONSTRAINT alerts_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.applicant_counts
    ADD CONSTRAINT applicant_counts_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.applied
    ADD CONSTRAINT applied_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.erasures
    ADD CONSTRAINT erasures_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.job_runs
    ADD CONSTRAINT job_runs_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.old_secrets
    ADD CONSTRAINT old_secrets_key_name_fkey FOREIGN KEY (key_name) REFERENCES public.api_keys(name);
ALTER TABLE ONLY public.outcome_checks
    ADD CONSTRAINT outcome_checks_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.outcomes
    ADD CONSTRAINT outcomes_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
ALTER TABLE ONLY public.person_sign_ins
    ADD CONSTRAINT person_sign_ins_person_fkey FOREIGN KEY (person) REFERENCES public.people(name);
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
ALTER TABLE ONLY public.uploads
    ADD CONSTRAINT uploads_scorecard_fkey FOREIGN KEY (scorecard) REFERENCES public.scorecards(name);
