"""Speed and memory beside a peer in the same run: `uv run python -m benchmarks [NAME ...]`."""
