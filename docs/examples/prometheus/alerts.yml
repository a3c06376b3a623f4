# Alerts on the output of "rsvpctl metrics". docs/monitoring.md explains them.
groups:
  - name: rsvpted
    rules:
      - alert: RsvpModuleNotLoaded
        expr: rsvp_module_loaded == 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} forwards no LSP. Run: rsvpctl check"
      - alert: RsvpLspDown
        expr: rsvp_lsps{state="down"} > 0 unless on (instance) rsvp_drained == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "LSPs are down on {{ $labels.instance }}. Run: rsvpctl show lsp state=down"
      - alert: RsvpTrafficOnBackup
        expr: rsvp_egress_protection_lsps{state="repaired"} > 0 or rsvp_fast_reroute_lsps{state="repaired"} > 0
        labels: {severity: warning}
        annotations:
          summary: "A backup carries traffic at {{ $labels.instance }}. Run: rsvpctl"
      - alert: RsvpEgressUnprotected
        expr: rsvp_egress_protection_lsps{state="unprotected"} > 0 unless on (instance) rsvp_drained == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "LSPs are not protected at {{ $labels.instance }}. Run: rsvpctl show protection"
      # Waits longer than the alerts that name a cause, since it counts their faults too.
      - alert: RsvpCheckFails
        expr: rsvp_problems > 0 unless on (instance) rsvp_drained == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "A check fails on {{ $labels.instance }}. Run: rsvpctl check"
      # Needs "rsvpctl metrics per-lsp" on the PLRs.
      - alert: RsvpProofStale
        expr: max by (instance) (rsvp_lsp_proof_age_seconds) > 60
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A backup LSP of {{ $labels.instance }} has passed no probe for over a minute. Run: rsvpctl show protection"
      # Fewer sites are reached than an hour ago, and more are not. So it stays quiet when
      # a site leaves both egresses, or a new one has only the primary egress.
      - alert: RsvpSitesLost
        expr: >-
          rsvp_service_reached_prefixes < rsvp_service_reached_prefixes offset 1h
          and rsvp_service_prefixes - rsvp_service_reached_prefixes
          > rsvp_service_prefixes offset 1h - rsvp_service_reached_prefixes offset 1h
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} reaches fewer sites of {{ $labels.primary_egress }}. Run: rsvpctl show sites {{ $labels.service }}"
      - alert: RsvpMirrorImpaired
        expr: rsvp_mirror_peers{state="impaired"} > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The label mirror is impaired on {{ $labels.instance }}. Run: rsvpctl check"
      - alert: RsvpBfdFlapping
        expr: increase(rsvp_bfd_downs_total[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "BFD from {{ $labels.instance }} to {{ $labels.peer }} keeps going down."
      - alert: RsvpLimitReached
        expr: increase(rsvp_refusals_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has reached the limit {{ $labels.limit }}."
      - alert: RsvpLeftDrained
        expr: rsvp_drained == 1
        for: 2h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is still drained. Run: rsvpctl undrain"
