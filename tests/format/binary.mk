python_tests += tests/format/test_binary.py
