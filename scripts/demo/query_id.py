"""Sends the same traffic with the query id off and on, and prints what pg_stat_statements keeps of it."""
from devtools import tenants
from devtools.cluster import throwaway_cluster

TENANTS = 3000
CALLS = 36_000


def show_query_id() -> None:
    """Starts a throw-away server of its own."""
    print(f"\nSending {CALLS:,} calls of {len(tenants.VISIT)} statements to {TENANTS:,} tenant schemas, twice.",
          flush=True)
    with throwaway_cluster(tenants.SETTINGS) as cluster:
        tenants.create(cluster, TENANTS)
        outcomes = {setting: tenants.run(cluster, TENANTS, CALLS, setting) for setting in ("off", "on")}
    print("\nWhat pg_stat_statements keeps (rk_fingerprint.query_id_fold = 'schemas')\n")
    print(f"{'rk_fingerprint.query_id':<25}{'entries':>8}{'evictions':>11}{'calls kept':>12}")
    for setting, outcome in outcomes.items():
        print(f"{setting:<25}{outcome.entries:>8,}{outcome.evictions:>11,}{outcome.calls_kept:>12,}"
              f" of {outcome.calls_sent:,}")
