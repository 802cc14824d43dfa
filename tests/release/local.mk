# Not part of `make check`, since it needs git history; tests/release/check.sh runs it.
EXTRA_DIST += tests/release/check.sh
EXTRA_DIST += tests/release/test_command_line.py
EXTRA_DIST += tests/release/test_mixed_cluster.py
EXTRA_DIST += tests/release/test_shared_library.py
EXTRA_DIST += tests/release/test_stored_jobs.py
EXTRA_DIST += tests/release/test_stored_matrices.py
EXTRA_DIST += tests/release/versions.py
