# Rules for Cutline's metrics. Every replica reports the same gauges, hence max by (scorecard).
groups:
  - name: cutline
    rules:
      - alert: CutlineDown
        expr: up{job="cutline"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped: it or its database is down."

      - alert: CutlineDecisionsFailing
        expr: >-
          sum(rate(cutline_request_seconds_count{route=~"/decision(/batch)?", status=~"5.."}[5m]))
          / sum(rate(cutline_request_seconds_count{route=~"/decision(/batch)?"}[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Over 1% of requests for a decision fail. Check the database and the log.

      - alert: CutlineDecisionsSlow
        expr: >-
          histogram_quantile(0.99,
            sum by (le) (rate(cutline_request_seconds_bucket{route="/decision"}[5m]))) > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: One decision in a hundred takes over 250 ms. Check the database's commits.

      - record: scorecard:cutline_unaccepted:ratio1h
        expr: >-
          sum by (scorecard) (increase(cutline_decisions_total{decision!="accept"}[1h]))
          / (sum by (scorecard) (increase(cutline_decisions_total[1h])) >= 200)

      - alert: CutlineFewerAccepted
        expr: >-
          scorecard:cutline_unaccepted:ratio1h
          - avg_over_time(scorecard:cutline_unaccepted:ratio1h[7d]) > 0.15
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.scorecard }} refers or declines far more than it did this week.
            Check the cutoff, and the scores that callers send.

      - alert: CutlineCutoffMoved
        expr: >-
          max by (scorecard) (cutline_live_cutoff)
          != max by (scorecard) (cutline_live_cutoff offset 1h)
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.scorecard }}'s live cutoff has moved. Check that it was meant to."

      - alert: CutlineDecliningEveryone
        expr: max by (scorecard) (cutline_declining_everyone) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.scorecard }} declines everyone. Override it if that is wrong."

      - alert: CutlineJobNotSucceeding
        expr: time() - max by (scorecard) (cutline_last_successful_job_timestamp_seconds) > 2 * 86400
        # A new scorecard reports 0 until its first daily run.
        for: 25h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.scorecard }} is not being reviewed. Check the job's runs."

      - alert: CutlineProposalWaiting
        expr: max by (scorecard) (cutline_pending_proposals) > 0
        for: 1d
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.scorecard }} has a change to approve or reject."

      - alert: CutlineOutcomesOverdue
        expr: max by (scorecard) (cutline_drift_overdue_cohorts) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.scorecard }}'s outcomes are overdue. Check the feed."

      - alert: CutlineOutcomesSuspect
        expr: max by (scorecard) (cutline_drift_suspect_cohorts) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.scorecard }} has suspect outcomes. Correct, withdraw or confirm them."

      # Health judges the other drift gauges against each book's own noise.
      - alert: CutlineHealthWarning
        expr: max by (scorecard) (cutline_drift_health_warnings) > 0
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.scorecard }} has health warnings. Read them on the dashboard."
