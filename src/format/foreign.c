/* Files that agdmm does not read, but that people are likely to offer. */
#include "base/sizes.h"
#include "format/format.h"

agdmm_status format_refuse_foreign(struct span start)
{
    static const struct {
        const char *magic;
        const char *advice;
    } kinds[] = {
        {"PK\3\4", "a zip archive, such as .npz or .xlsx; save one array with numpy.save, or one "
                   "sheet as CSV"},
        {"BZh", "compressed with bzip2; pipe it through bzcat, and name \"-\" as the file"},
        {"\3757zXZ", "compressed with xz; pipe it through xzcat, and name \"-\" as the file"},
        {"\x28\xb5\x2f\xfd", "compressed with zstd; pipe it through zstdcat, and name \"-\" as the "
                             "file"},
        {"\x1f\x8b", "compressed twice; decompress it once"},
        {"\x89HDF", "an HDF5 file; save the matrix as .npy or CSV"},
        {"MATLAB 5.0 MAT", "a MATLAB .mat file; save the matrix with writematrix"},
        {"MATLAB 7.3 MAT", "a MATLAB .mat file; save the matrix with writematrix"},
        {"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
        {"version https://git-lfs", "a Git LFS pointer; fetch the file with git lfs pull"},
    };

    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (span_starts_with(start, kinds[i].magic))
            return FAIL(AGDMM_BAD_INPUT, "the file is %s", kinds[i].advice);
    if (span_length(start) >= 2 && start.start[0] == 0x80 && start.start[1] >= 2 &&
        start.start[1] <= 5)
        return FAIL(AGDMM_BAD_INPUT, "the file is a Python pickle, which is never loaded; save the "
                                     "array with numpy.save");
    return AGDMM_OK;
}
