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
          summary: "LSPs lack a backup at {{ $labels.instance }}. Run: rsvpctl show protection"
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
