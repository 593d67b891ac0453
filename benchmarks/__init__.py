"""Speed, measured beside baselines. `python -m benchmarks` runs it all; see docs/performance.md."""
