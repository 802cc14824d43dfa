LoadDynamicModule(Filename(DirectoriesPackagePrograms("agdmm"), "agdmm.so"));

# AgdmmProduct(a, b) is a * b, for matrices or vectors over a finite field. It takes the options
# `threads` and `verify`.
DeclareGlobalFunction("AgdmmProduct");
