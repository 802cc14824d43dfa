python_tests += tests/lint/test_include_order.py
EXTRA_DIST += .ci/include_order.py
