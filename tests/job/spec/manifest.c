#include "job/spec/manifest.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/path.h"
#include "base/sizes.h"
#include "job/support.h"

TestSuite(manifest, .timeout = SUITE_SECONDS, .init = scratch_enter, .fini = scratch_leave);

/* Every key that is kept, none of them at its default. */
static const char everything[] =
    "{'version': 1, 'name': 'demo', 'field': '16', 'modulus': 'x^4+x^3+1',"
    " 'a': {'path': '/in/A.npy', 'transpose': true},"
    " 'b': {'random': {'rows': 0, 'cols': 7, 'seed': '18446744073709551615'}, 'transpose': true},"
    " 'output': {'hex': '2fff'}, 'format': 'npy',"
    " 'code': {'scheme': 'polynomial', 'curve': 'hermitian', 'construction': 'apery',"
    "          'split': [4, 1, 3], 'shares': 40, 'tolerate': 0},"
    " 'workers': 0, 'threads': 2, 'finish': 'threshold', 'retries': 0, 'timeout': 1.5,"
    " 'listen': 'tcp://127.0.0.1:1', 'key': '/key', 'insecure': true, 'launch': 'srun w',"
    " 'remote_workers': 9, 'link': 125.0, 'checkpoint': false}";

static void assert_resolves_to(struct job_spec *spec, const char *expected)
{
    json_t *resolved;

    assert_ok(manifest_resolve(spec, &resolved));
    assert_json(resolved, expected);
    json_decref(resolved);
    job_spec_free(spec);
}

Test(manifest, every_key_reaches_its_member_and_comes_back)
{
    struct job_spec *spec = spec_of(everything);

    cr_assert_str_eq(spec->operands[0].path, "/in/A.npy");
    cr_assert(!spec->is_random[0] && spec->is_random[1] && spec->operands[1].seed == UINT64_MAX);
    cr_assert(spec->operands[1].rows == 0 && spec->operands[1].cols == 7);
    cr_assert_str_eq(spec->output, "/\xff");
    cr_assert(spec->code.split.m == 4 && spec->code.split.p == 1 && spec->code.split.n == 3);
    cr_assert(spec->has_workers && spec->code.has_tolerate && spec->code.shares == 40);
    cr_assert(spec->finish == FINISH_THRESHOLD && spec->checkpoint == CHECKPOINT_NEVER);
    cr_assert(spec->threads == 2 && spec->retries == 0 && spec->remote_workers == 9);
    assert_resolves_to(spec, everything);
}

Test(manifest, resolving_leaves_out_injected_faults_and_the_jobs_directory)
{
    struct job_spec *spec = spec_of("{'inject': ['stall=1', 'drop=2'], 'jobs_dir': '/jobs'}");

    cr_assert(number_list_has(&spec->injections.stall, 1) &&
              number_list_has(&spec->injections.drop, 2));
    assert_resolves_to(
        spec, "{'version': 1, 'threads': 1, 'finish': 'rank', 'retries': 3, 'remote_workers': 0}");
}

Test(manifest, paths_are_relative_to_the_file_and_resolve_to_absolute_ones)
{
    struct job_spec *spec = spec_of("{}");
    struct path expected;
    json_t *resolved;

    cr_assert(mkdir("d\xe9j\xe0 vu", 0700) == 0);
    write_text_file("d\xe9j\xe0 vu/job.json", "{\"a\": \"A\", \"b\": \"-\", \"output\": \"/C\"}");
    assert_ok(manifest_load(spec, "./d\xe9j\xe0 vu/job.json"));
    assert_ok(manifest_resolve(spec, &resolved));
    job_spec_free(spec);

    char *text = json_dumps(resolved, 0);
    spec = spec_of(text);
    cr_assert(getcwd(expected.text, sizeof expected.text));
    cr_assert(strncmp(spec->operands[0].path, expected.text, strlen(expected.text)) == 0);
    cr_assert_str_eq(spec->operands[0].path + strlen(expected.text), "/d\xe9j\xe0 vu/A");
    cr_assert_str_eq(spec->operands[1].path, "-");
    cr_assert_str_eq(spec->output, "/C");
    free(text);
    json_decref(resolved);
    job_spec_free(spec);
}

Test(manifest, forms_that_people_write_mean_the_same)
{
    static const char *const forms[] = {
        "{'name': 'a//b,}#', 'field': 16, 'code': {'curve': 'hermitian', 'split': [4, 1, 4]}}",
        "\xef\xbb\xbf{'name': 'a//b,}#',\r\n\r\n\t'field': '16',\r\n"
        " 'code': {'curve': 'hermitian', 'split': '4x1x4'}}\r\n",
        "// title\n{'name': 'a//b,}#', /* why\n */ 'field': 1.6e+01, # more\n"
        " 'code': {'curve': 'hermitian', 'split': [4.0, '1', 4e0,], }, // last\n}",
        "{'Version': 1.0, 'NAME': 'a//b,}#',\xc2\xa0'Field': 16.0, 'Workers': null, 'threads': '1',"
        " 'Remote-Workers': 0, 'Code': {'Curve': ' Hermitian ', 'Split': [4, 1, 4], 'shares': "
        "'auto'}}",
    };

    for (size_t i = 0; i < COUNT_OF(forms); i++)
        assert_resolves_to(spec_of(forms[i]),
                           "{'version': 1, 'name': 'a//b,}#', 'field': '16',"
                           " 'code': {'curve': 'hermitian', 'split': [4, 1, 4]}, 'threads': 1,"
                           " 'finish': 'rank', 'retries': 3, 'remote_workers': 0}");
}

Test(manifest, utf16_is_read)
{
    static const char text[] = "\xff\xfe{\0\"\0n\0a\0m\0e\0\"\0:\0\"\0\xe9\0\"\0}\0";
    struct job_spec *spec = spec_of("{}");

    assert_ok(manifest_parse(spec, text, sizeof text - 1, NULL));
    cr_assert_str_eq(spec->name, "\xc3\xa9");
    job_spec_free(spec);
}

Test(manifest, mistakes_are_named)
{
    static const char *const cases[][2] = {
        {"", "it is empty"},
        {"[]", "one JSON object"},
        {"{}\n{}", "line 2"},
        {"/* a\n b */ {\n'a' 'b'}", "line 3"},
        {"{} /* a", "not valid JSON"},
        {"{'a': 'C:\\data'}", "write a backslash as"},
        {"{\xe2\x80\x9cname\xe2\x80\x9d: 1}", "straight double quotes"},
        {"{'name': 'caf\xe9'}", "save the file as UTF-8"},
        {"{'wrokers': 4}", "unknown key \"wrokers\"; did you mean \"workers\"?"},
        {"{'code': {'shraes': 4}}", "\"code.shraes\"; did you mean \"shares\"?"},
        {"{'split': [1, 1, 1]}", "\"split\" inside \"code\""},
        {"{'transpose-b': true}", "\"transpose\" inside \"b\""},
        {"{'b': {'rows': 1}}", "\"rows\" inside \"b.random\""},
        {"{'code': {'workers': 4}}", "top level"},
        {"{'code.shares': 4}", "unknown key"},
        {"{'a': {'zebra': 4}}", "the keys here are path, random, transpose"},
        {"{'zebra': null}", "unknown key"},
        {"{'workers': 1, 'workers': 2}", "duplicate object key"},
        {"{'workers': 1, 'Workers': 2}", "the same key"},
        {"{'workers': true}", "\"workers\" must be a whole number, not true"},
        {"{'workers': 2.5}", "\"workers\": \"2.5\" is not a whole number"},
        {"{'workers': -1}", "not a whole number"},
        {"{'threads': 0}", "from 1"},
        {"{'code': 'matdot'}", "\"code\" must be an object"},
        {"{'code': {'split': [4, 4]}}", "three whole numbers"},
        {"{'code': {'split': [4, 1.5, 4]}}", "three whole numbers"},
        {"{'code': {'split': [4, 0, 4]}}", "\"code.split\""},
        {"{'a': 3}", "a path or an object"},
        {"{'a': ''}", "is empty"},
        {"{'a': {'transpose': 1}}", "true or false"},
        {"{'a': {'random': {'rows': 3}}}", "needs \"rows\" and \"cols\""},
        {"{'a': {'path': 'A', 'random': {'rows': 3, 'cols': 3}}}", "keep one"},
        {"{'output': {'hex': '4100'}}", "must be a path"},
        {"{'finish': 'soon'}", "neither rank nor threshold"},
        {"{'inject': ['stall=1', 2]}", "list of faults"},
        {"{'future': 1, 'version': 2}", "version 2"},
        {"{'version': 0}", "\"version\" must be 1"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct job_spec *spec = spec_of("{}");
        assert_fails(apply_manifest(spec, cases[i][0]), AGDMM_BAD_INPUT, cases[i][1]);
        job_spec_free(spec);
    }
}

Test(manifest, a_file_that_is_no_manifest_is_named)
{
    struct job_spec *spec = spec_of("{}");

    assert_fails(manifest_load(spec, "absent.json"), AGDMM_BAD_INPUT, "absent.json: cannot open");
    assert_fails(manifest_load(spec, "."), AGDMM_BAD_INPUT, "Is a directory");
    assert_fails(manifest_load(spec, "/dev/zero"), AGDMM_BAD_INPUT, "at most 1.0 MiB");
    job_spec_free(spec);
}
