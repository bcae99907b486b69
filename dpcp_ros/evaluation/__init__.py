"""Metrics, baselines, benchmarks and the experiments of the paper."""
