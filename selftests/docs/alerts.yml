# SPDX-License-Identifier: GPL-2.0-or-later
#
# For "promtool test rules". Each router has one fault from the second minute on,
# and "well" has none. A drain excuses LSPs that are down or unprotected.
rule_files: [../../docs/examples/prometheus/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'rsvp_module_loaded{instance="unloaded"}', values: 1 0x130}
      - {series: 'rsvp_lsps{instance="down", state="down"}', values: 0 1x130}
      - {series: 'rsvp_egress_protection_lsps{instance="repaired", state="repaired"}', values: 0 1x130}
      - {series: 'rsvp_fast_reroute_lsps{instance="rerouted", state="repaired"}', values: 0 1x130}
      - {series: 'rsvp_egress_protection_lsps{instance="bare", state="unprotected"}', values: 0 1x130}
      - {series: 'rsvp_mirror_peers{instance="impaired", state="impaired"}', values: 0 1x130}
      - {series: 'rsvp_bfd_downs_total{instance="flapping", peer="10.0.31.11"}', values: 0 0 1 2 3x130}
      - {series: 'rsvp_refusals_total{instance="full", limit="neighbors"}', values: 0 1x130}
      - {series: 'rsvp_drained{instance="drained"}', values: 0 1x130}
      - {series: 'rsvp_lsps{instance="drained", state="down"}', values: 0 1x130}
      - {series: 'rsvp_egress_protection_lsps{instance="drained", state="unprotected"}', values: 0 1x130}
      - {series: 'rsvp_problems{instance="drained"}', values: 0 1x130}
      - {series: 'rsvp_problems{instance="faulty"}', values: 0 1x130}
      - {series: 'rsvp_lsp_proof_age_seconds{instance="stale", name="t1"}', values: 3 61+60x130}
      - {series: 'rsvp_service_prefixes{instance="cut", service="red"}', values: 44x130}
      - {series: 'rsvp_service_reached_prefixes{instance="cut", service="red"}', values: 41x60 40x70}
      - {series: 'rsvp_problems{instance="well"}', values: 0x130}
      - {series: 'rsvp_lsp_proof_age_seconds{instance="well", name="t1"}', values: 4x130}
      - {series: 'rsvp_service_prefixes{instance="well", service="grows"}', values: 44x60 45x70}
      - {series: 'rsvp_service_reached_prefixes{instance="well", service="grows"}', values: 41x130}
      - {series: 'rsvp_service_prefixes{instance="well", service="shrinks"}', values: 44x60 43x70}
      - {series: 'rsvp_service_reached_prefixes{instance="well", service="shrinks"}', values: 41x60 40x70}
      - {series: 'rsvp_module_loaded{instance="well"}', values: 1x130}
      - {series: 'rsvp_drained{instance="well"}', values: 0x130}
      - {series: 'rsvp_lsps{instance="well", state="up"}', values: 1x130}
      - {series: 'rsvp_lsps{instance="well", state="down"}', values: 0x130}
      - {series: 'rsvp_egress_protection_lsps{instance="well", state="protected"}', values: 1x130}
      - {series: 'rsvp_mirror_peers{instance="well", state="ok"}', values: 1x130}
      - {series: 'rsvp_bfd_downs_total{instance="well", peer="10.0.31.11"}', values: 5x130}
      - {series: 'rsvp_refusals_total{instance="well", limit="neighbors"}', values: 5x130}
    promql_expr_test:
      # For how many minutes each alert has fired, after 125.
      - expr: sum by (alertname, instance) (count_over_time(ALERTS{alertstate="firing"}[3h]))
        eval_time: 125m
        exp_samples:
          - {labels: '{alertname="RsvpModuleNotLoaded", instance="unloaded"}', value: 125}
          - {labels: '{alertname="RsvpLspDown", instance="down"}', value: 124}
          - {labels: '{alertname="RsvpTrafficOnBackup", instance="repaired"}', value: 125}
          - {labels: '{alertname="RsvpTrafficOnBackup", instance="rerouted"}', value: 125}
          - {labels: '{alertname="RsvpEgressUnprotected", instance="bare"}', value: 120}
          - {labels: '{alertname="RsvpMirrorImpaired", instance="impaired"}', value: 120}
          - {labels: '{alertname="RsvpBfdFlapping", instance="flapping"}', value: 13}
          - {labels: '{alertname="RsvpLimitReached", instance="full"}', value: 10}
          - {labels: '{alertname="RsvpLeftDrained", instance="drained"}', value: 5}
          - {labels: '{alertname="RsvpCheckFails", instance="faulty"}', value: 110}
          - {labels: '{alertname="RsvpProofStale", instance="stale"}', value: 120}
          - {labels: '{alertname="RsvpSitesLost", instance="cut"}', value: 55}
