/* Text files as people save them, with the matrix or the refusal that each must give. */
#include <stdio.h>
#include <stdlib.h>

#include "base/sizes.h"
#include "files.h"
#include "format/text/encoding.h"

#define MARKET "%%MatrixMarket matrix "
#define OCTAVE "# Created by Octave 7.3.0\n# name: A\n# type: "
#define LIST MARKET "coordinate integer general\n"

FILE_SUITE(text);

struct sample {
    const char *field; /* as for --field */
    const char *text;
    const char *outcome; /* rows like "1 2/3 4", or words of the message */
};

static const struct sample sound[] = {
    /* Plain tables. */
    {"7", "1 2 3\n4 5 6\n", "1 2 3/4 5 6"},
    {"7", "1,2\n3,4", "1 2/3 4"},
    {"7", "5\n", "5"},
    {"7", "1;2;\n\n3;4;\n;;\n", "1 2/3 4"},
    {"7", "1 , 2,,\n 3,\t4 ,\n", "1 2/3 4"},
    {"7", "1\t2\t\n3\t4\t\n", "1 2/3 4"},
    {"7", "1 2;\n3 4;\n", "1 2/3 4"},
    {"7", "1 2\t3\n4\t\t5   6\n", "1 2 3/4 5 6"},
    {"7", "1|2\n3|4\n", "1 2/3 4"},
    {"7", "\"1\",\"2\"\n\"3\",\" 4 \"\n", "1 2/3 4"},
    {"7", "1.0 2.000e+00\n.3E1 40D-1\n", "1 2/3 4"},
    {"7", "1.000 2.000\n3.000 4.000\n", "1 2/3 4"},
    {"7", "   1.0000000e+00\t   2.0000000e+00\t\n   3.0000000e+00\t   4.0000000e+00\t\n",
     "1 2/3 4"},
    {"7", "sep=;\n1,0;2,00\n3;4\n", "1 2/3 4"},
    {"7", "TRUE,false\n+1,-0\n", "1 0/1 0"},
    {"7", "Generator 2 of the code\n\nleft,right\n1,2\n3,4\n", "1 2/3 4"},
    {"7", "col 1,col 2\n1,2\n3,4\n", "1 2/3 4"},
    {"7", "# savetxt\n% MATLAB\n1 2 # first\n# between\n3 4\n", "1 2/3 4"},
    {"7", ",0,1\n0,1,2\n1,3,4\n", "1 2/3 4"},
    {"7", "\ta\tb\nr 1\t1\t2\nr 2\t3\t4\n", "1 2/3 4"},
    {"7", "\"\",\"V1\"\n\"x\",1\n\"y\",3\n", "1/3"},
    {"7", "\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 3 4\n", "1 2/3 4"},
    {"7", ",,\n,1,2\n,3,4\n", "1 2/3 4"},
    {"7", "# rows: 1\n# columns: 2\n3 4\n", "3 4"},
    {"7", "2 3\n1 2 3\n4 5 6\n", "1 2 3/4 5 6"},
    {"7", "0 1 2\n3 4 5\n", "0 1 2/3 4 5"},
    {"11", "1 2 3 4\n5 6 7 8\n", "1 2 3 4/5 6 7 8"},
    {"7", "6,5,1,4\n1,2,3,4\n", "6 5 1 4/1 2 3 4"},
    {"7", "2 2\n2 2\n1 1\n", "2 2/2 2/1 1"},
    {"251", "10\n11\n", "10/11"},

    /* Integers of any sign and length. The residues are Python's. */
    {"7",
     "-1 7 -7 \xe2\x88\x92"
     "8 1e+20\n",
     "6 0 0 6 2"},
    {"2147483647", "18446744073709551615 18446744073709551616 -9223372036854775808\n",
     "3 4 2147483645"},
    {"2147483647", "1234567 12345678 -1234567 999999999999999999\n",
     "1234567 12345678 2146249080 1126526310"},
    {"11", "123456789012345678901234567890 -123456789012345678901234567890.00\n", "7 4"},

    /* Fractions, and the shortest spelling of a float. */
    {"7", "1/2 -1/2 3//-4 14/3\n", "4 3 1 0"},
    {"65521", "1.23E3 1E1\n", "1230 10"},

    /* MeatAxe text. */
    {"3", "12 1 3 1\n2\n3\n1\n", "0 1 0/0 0 1/1 0 0"},
    {"4", "permutation degree=3\n3 1 2\n", "0 0 1/1 0 0/0 1 0"},
    {"2", "13 1 2 3\n3\n3\n", "0 0 1/0 0 1"},
    {NULL, " 3   257     2     3\n  9100256\n  0101 33\n", "9 100 256/0 101 33"},
    {NULL, "1 49 1 4\n9AZz\n", "9 10 35 48"},
    {NULL, " 1     4     2     3\n012\n301\n", "0 1 2/3 0 1"},
    {NULL, "1 2 2 3\n01\n1 first row\n100 # second\n# end\n", "0 1 1/1 0 0"},
    {NULL, " 2     5     2     3\n3\n1\n", "0 0 1/1 0 0"},
    {NULL, " 3    11     2     4\n  1  2  3 10\n  0  0  0  7\n", "1 2 3 10/0 0 0 7"},
    {NULL, " 4100003     1     2\n100002 5\n", "100002 5"},
    {NULL, "5 9 1 3\n-1 4 8\n", "2 1 2"},
    {NULL, "6 25 2 2\n1\n24\n5\n0\n", "1 24/5 0"},
    {NULL, "Title\nMATRIX Cols = 2 nor=1 FIELD=9\n87\n", "8 7"},
    {NULL, "MeatAxeFileInfo := \"matrix field=3 rows=1 cols=2\";\n21\n", "2 1"},
    {NULL, "matrix field=3 rows=2 cols=2\n-1 1.0\n0 2\n", "2 1/0 2"},
    {NULL, "matrix field=3 rows=1 cols=3\n152\n", "1 2 2"},
    {"9", "matrix field=3 rows=1 cols=3\n152\n", "1 2 2"},
    {"5", "integer matrix rows=1 cols=2\n-1 7\n", "4 2"},

    /* Matrix Market. */
    {"7", MARKET "array integer general\n2 3\n1\n2\n3\n4\n5\n6\n", "1 3 5/2 4 6"},
    {"7", MARKET "array real symmetric\n2 2\n1.0e+00\n2\n3\n", "1 2/2 3"},
    {"7", MARKET "array integer skew-symmetric\n3 3\n1\n2\n3\n", "0 6 5/1 0 4/2 3 0"},
    {"7", "A title\n%%matrixmarket\tMATRIX  Coordinate PATTERN General\n%%\n\n2 2 1\n\n1 2\n",
     "0 1/0 0"},
    {"7", LIST "1 2 3\n1 1 5\n1 2 -1\n1 1 4\n", "2 6"},
    {"7", MARKET "coordinate unsigned-integer symmetric\n2 2 2\n1 1 3\n2 1 4\n", "3 4/4 0"},
    {"7", MARKET "coordinate integer skew-symmetric\n2 2 1\n1 2 1\n", "0 1/6 0"},
    {"7", "\"%%MatrixMarket\";matrix;coordinate;integer;general\n1;2;1;;\n\"1\";\"2\";\"3\";;\n",
     "0 3"},
    {"9", LIST "% Field: GF(3)\n1 1 1\n1 1 -1\n", "2"},
    {NULL, LIST "% Field: GF(2^2)\n1 5 4\n1 1 0\n1 2 2\n1 3 -1\n1 4 4\n", "1 3 0 2 0"},
    {NULL, LIST "% Field: GF(8) PrimitiveP(x): x^3+x^2+1 Format: PowerInt\n1 1 1\n1 1 3\n", "5"},
    {NULL, LIST "% Field: GF(8) Format: VectorInt\n1 1 1\n1 1 6\n", "6"},
    {"5", LIST "% Field: geology\n1 1 1\n1 1 6\n", "1"},
    {NULL, LIST "% Field: G\\\nF(5)\n% so lo\\\nng\n1 1 1\n1 1 6\n", "1"},

    /* Octave's files and displays, and GAP's. */
    {"7", OCTAVE "matrix\n# rows: 2\n# columns: 3\n 1 2 3\n 4 5 6\n\n\n", "1 2 3/4 5 6"},
    {"7", OCTAVE "uint8 matrix\n# ndims: 2\n 2 3\n  1\n  2\n  3\n  4\n  5\n  6\n", "1 3 5/2 4 6"},
    {"7", OCTAVE "bool matrix\n# ndims: 2\n 2 2\n 1\n 1\n 0\n 1\n", "1 0/1 1"},
    {"7", OCTAVE "sparse matrix\n# nnz: 2\n# rows: 2\n# columns: 3\n2 1 4\n1 3 5\n", "0 0 5/4 0 0"},
    {"7", OCTAVE "diagonal matrix\n# rows: 2\n# columns: 3\n4\n5\n", "4 0 0/0 5 0"},
    {"7", OCTAVE "permutation matrix\n# size: 3\n# orient: c\n2\n3\n1\n", "0 0 1/1 0 0/0 1 0"},
    {"7", OCTAVE "permutation matrix\n# size: 3\n# orient: r\n2\n3\n1\n", "0 1 0/0 0 1/1 0 0"},
    {"7", OCTAVE "double_range\n# base, limit, increment\n1 6 2\n", "1 3 5"},
    {"7", OCTAVE "scalar\n3\n", "3"},
    {NULL, OCTAVE "galois\n# m: 3\n# prim: 13\n# ndims: 2\n 2 2\n 7 1\n 0 2\n", "7 1/0 2"},
    {"7", "A =\n\n Columns 1 and 2:\n\n  1  2\n  4  5\n\n Column 3:\n\n  3\n  6\n", "1 2 3/4 5 6"},
    {"7", "Compressed Column Sparse (rows = 2, cols = 2, nnz = 1 [25%])\n\n  (2, 1) -> 3\n",
     "0 0/3 0"},
    {"5", " 1 . 4\n . 3 .\n", "1 0 4/0 3 0"},
    {NULL, "z = Z(9)\n z^1   2 z^\\\n2\n   . z^3   1\n", "3 2 4/0 7 1"},

    /* FFLAS, LinBox and FLINT. */
    {"7", "3 2\n1 2 3 4 5 6 \n", "1 2/3 4/5 6"},
    {"7", "3 2  1 2 3 4 5 6", "1 2/3 4/5 6"},
    {"7", "2 3\n1\n2 3 4\n5 6\n", "1 2 3/4 5 6"},
    {"7", "1\n2 3\n1 2 3\n4 5 6\n", "1 2 3/4 5 6"},
    {NULL, "<2 x 2 integer matrix mod 11>\n[ 1 10]\n[ 0  4]\n", "1 10/0 4"},
    {NULL, "2 2 5\n1 2 4\n2 1 3\n0 0 0\n", "0 4/3 0"},
    {"7", "3 3 6\n1 1 1\n1 2 2\n2 2 3\n2 3 4\n3 1 5\n3 3 6\n", "1 2 0/0 3 4/5 0 6"},

    /* Digit rows, circulants and short alists. */
    {"3", "2 4\n0120\n2001\n", "0 1 2 0/2 0 0 1"},
    {NULL, "2 1 3\n1 -1\n", "0 1 0 0 0 0/0 0 1 0 0 0/1 0 0 0 0 0"},
    {NULL, "3 2\n2 2\n1\n1 2\n2\n", "1 1 0/0 1 1"},

    /* SMS and alist. */
    {"7", "2 2 M\n1 2 -1\n2 1 3\n2 1 5\n0 0 0", "0 6/1 0"},
    {"7", "1 2 i\n\n0 0 0\n\n", "0 0"},
    {NULL, "3 2\n2 2\n1 2 0\n2 1\n1 0\n1 2\n0 0\n1 2\n2 0\n", "1 1 0/0 1 0"},
    {"3", "3 2\n2 2\n1 2 0\n2 1\n1\n1 2\n\n1 2\n2\n", "1 1 0/0 1 0"},
};

static const struct sample broken[] = {
    {"7", "", "is empty"},
    {"7", "Dear reader\n", "no matrix found"},
    {"7", "1 2\n3 4\n5\n", "line 3: row 2 has 1 entry, but the first has 2"},
    {"7", "1,2\n3,1.5\n", "line 2: row 1, column 1: 1.5 is not a whole number"},
    {"7", "1 1.00000000000000000000001\n", "not a whole number"},
    {"7", "NaN,nan\n1,2\n", "row 0, column 0: \"NaN\" is not a number"},
    {"7", "#N/A,1\n1,2\n", "\"#N/A\" is not a number"},
    {"7", "1,50%\n", "\"50%\" is not a number"},
    {"7", "x,1\n1,2\n", "a heading, or a row"},
    {"7", "1,,3\n4,5,6\n", "row 0, column 1: the cell is empty"},
    {"7", "1\t\t\n\t1\t\n\t\t1\n", "row 1"},
    {"7", ",5,1\n4,5,6\n", "row 0, column 0: the cell is empty"},
    {"7", "a,b,c\n1,2,\n3,4,\n", "empty below the heading"},
    {"7", "1,2\n3 4\n", "one separator"},
    {"7", "1,\"2\n", "not closed"},
    {"7", "1 2\n3 4\ntotal 10\n", "\"total\" is not a number"},
    {"7", "1.2346e+05 1\n", "looks rounded"},
    {"7", "1e99999999999999999999 1\n", "looks rounded"},
    {"7", "5;1.000\n", "one, or a thousand"},
    {"2", "0101\n1100\n", "one number, or one row"},
    {"2", "0,1,2\n1,0,1\n", "may number the columns"},
    {"7", ",a\n5,1\n3,2\n", "does not number this row"},
    {"7", "3 3\n1 2 3\n4 5 6\n", "promises 3 rows, but 2 follow"},
    {"7", "[1 2]\n[3 4]\n", "printed in brackets"},
    {"16", "1 2\n3 19\n", "row 1, column 1: 19 is not an element of GF(16); elements are 0 to 15"},
    {"9", "-1\n", "-1 is not an element of GF(9)"},
    {"9", "18446744073709551617\n", "is not an element"},
    {NULL, "1 2\n", "--field"},
    {"7", "1 3/14\n", "divides its denominator"},
    {"9", "1 1/2\n", "ambiguous over GF(9)"},
    {"4", "w^2 w w+1\n1 0 1\n", "line 1: \"w^2 w w+1\" holds field elements"},
    {"4", "a a\n1 0\n", "holds field elements"},
    {"7", "  (0, 1)\t5\n  (1, 2)\t3\n", "a sparse matrix printed"},
    {"7", "1 2 ... 3\n4 5 ... 6\n", "save all of it"},
    {"2", "P1\n3 2\n1 0 1 0 1 1\n", "Netpbm"},
    {"7", "# rows: 3\n# columns: 2\n1 2 3\n4 5 6\n", "line 1 declares a 3 x 2 matrix"},
    {"7", "# shape=(2, 2)\n1\n2\n3\n4\n", "declares a 2 x 2 matrix, but 4 x 1"},
    {"7", "2 2  1 2 3 4\n2 2  4 3 2 1\n", "ambiguous"},
    {"7", "Matrix(GF(7), 1, 2, [1, 2])\n", "printed in brackets"},

    {"7", OCTAVE "matrix\n# rows: 2\n# columns: 2\n 1 2\n", "fewer entries"},
    {"7", OCTAVE "matrix\n# rows: 1\n# columns: 2\n 1 2\n 3 4\n", "too many entries"},
    {"7", OCTAVE "matrix\n# rows: 3\n# columns: 2\n 1 2 3\n 4 5 6\n", "after the row"},
    {"7", OCTAVE "matrix\n# ndims: 3\n 1 1 2\n 1\n 2\n", "3 dimensions"},
    {"7", OCTAVE "complex matrix\n# rows: 1\n# columns: 1\n (1,2)\n", "complex"},
    {"7", OCTAVE "string\n# elements: 1\n# length: 3\n1 2\n", "no matrix"},
    {"7", OCTAVE "galois\n# m: 2\n# prim: 7\n# ndims: 2\n 1 1\n 1\n", "is over GF(4)"},
    {"7", "A =\n\n   1.0e+05 *\n\n  1.0000  2.0000\n", "common factor"},
    {"7", " Columns 1 and 2:\n 1 2\n 3 4\n Column 3:\n 5\n", "has 1 rows, but the first has 2"},
    {"3", " 1 . 4\n", "not how GAP displays"},
    {"7", "2 3\n1 2 3 4 5\n", "fewer entries"},
    {"7", "2\n1 3\n1 2 3\n1 3\n4 5 6\n", "count 2 matrices"},
    {"7", "<1 x 2 integer matrix mod 5>\n[1 2]\n", "is over GF(5)"},
    {NULL, "<1 x 2 integer matrix mod 4>\n[1 2]\n", "is not a prime"},
    {"7", "2 2 5\n1 2 4\n2 1 3\n0 0 0\n", "is over GF(5)"},
    {"7", "2 2 S\n1 0 1\n1 1 1\n", "sparse rows"},

    {"7", "6 5 1 4\n1 2 3 4\n", "MeatAxe text with the header"},
    {"7", "3 5 2 4\n1 2 3 4\n", "ambiguous"},
    {NULL, " 3    11     2     4\n  1  2  3 10\n", "row 1, column 0: the file ends"},
    {NULL, "1 2 2 3\n0110\n10\n", "line 2: row 0 does not end with its line"},
    {NULL, "1 2 1 3\n011\n1\n", "line 3: too many entries"},
    {NULL, "1 4 1 3\n014\n", "row 0, column 2: 4 is not an element of GF(4)"},
    {NULL, "1 25 1 4\n12 13\n", "no gaps"},
    {NULL, "1 11 1 2\nAB\n", "column 1: \"B\" is not a number"},
    {NULL, " 4 16777259 1 2\n       1********\n", "zpr FILE 6"},
    {NULL, "2 2 2 2\n1\n3\n", "line 3: the column index, 3, is out of range"},
    {"2", "12 1 2 1\n2\n2\n", "line 3: 2 is the image of two points"},
    {"2", "12 1 3 1\n2\n1\n", "truncated"},
    {"2", "12 1 2 2\n2\n1\n1\n2\n", "2 matrices (1, 2)"},
    {NULL, "permutation degree=2\n2 1\n", "--field"},
    {NULL, "matrix field=6 rows=1 cols=1\n1\n", "the field in the header"},
    {NULL, "matrix field=2 rows=1\n1\n", "incomplete"},
    {"11", "matrx field=11 rows=1 cols=4\n1 2\n3 4\n", "not a MeatAxe header"},
    {NULL, "matrix field=2 rows=1 cols=1\n1\nmatrix field=2 rows=1 cols=1\n1\n", "one matrix"},
    {NULL, "matrix field=2 rows=900000 cols=900000\n1\n", "the file holds at most"},
    {NULL, "matrix field=2 rows=3000000000 cols=0\n", "too large"},
    {"5", "matrix field=7 rows=1 cols=1\n1\n", "is over GF(7), but --field says GF(5)"},
    {"16", "matrix field=4 rows=1 cols=1\n1\n", "prime subfield"},

    {"7", LIST "2 2 2\n1 1 1\n", "ends after 1 of the 2 entries"},
    {"7", LIST "2 2 1\n1 1 1\n2 2 1\n", "line 4: too many entries"},
    {"7", LIST "2 2 1\n0 1 1\n", "line 3: the row index, 0, is out of range"},
    {"7", LIST "2 2 1\n1 3 1\n", "the column index, 3, is out of range"},
    {"7", LIST "2 2 2\n1 1\n2 2 1 1\n", "line 3: the value is missing"},
    {"7", LIST "2 2 1\n1 1 1,5\n", "unexpected \"5\""},
    {"7", LIST "2000000000 2000000000 0\n", "too large"},
    {"7", LIST "9 9 9000000000\n", "the file holds at most"},
    {"4", LIST "1 1 2\n1 1 1\n1 1 1\n", "listed twice"},
    {"7", "%%MatrixMarket\xc2\xa0matrix coordinate integer general\n1 1 1\n1 1 1\n", "banner"},
    {"7", "%%Matrix Market matrix coordinate integer general\n1 1 1\n1 1 1\n", "banner"},
    {"7", MARKET "array integer general\n2 2\n1 2\n3 4\n", "unexpected \"2\""},
    {"7", MARKET "array real general\n2 1\n1\nnan\n", "line 4: row 1, column 0"},
    {"7", MARKET "array integer symmetric\n2 3\n", "not square"},
    {"7", MARKET "array unsigned-integer skew-symmetric\n2 2\n1\n", "wrap around"},
    {"7", MARKET "coordinate complex general\n1 1 0\n", "complex"},
    {"7", MARKET "coordinate integer symmetric\n2 2 2\n1 2 1\n2 1 1\n", "both sides"},
    {"7", MARKET "coordinate integer skew-symmetric\n2 2 1\n1 1 1\n", "on the diagonal"},
    {NULL, LIST "% Field: GF(4)\n1 1 1\n1 1 -2\n", "not an exponent"},
    {NULL, LIST "% Field: GF(7) Format: PowerInt\n1 1 0\n", "ambiguous"},
    {NULL, LIST "% Field: GF(9) PrimitiveP(x): x^2+1\n1 1 0\n", "not a primitive"},
    {NULL, MARKET "array integer general\n% Field: GF(4)\n1 1\n1\n", "ambiguous"},

    {"7", "2 2 M\n1 1 1\n", "truncated"},
    {"7", "2 2 M\n3 1 1\n0 0 0\n", "line 2: the row index, 3, is out of range"},
    {"7", "2 2 M\n0 1 1\n0 0 0\n", "indices start at 1"},
    {"7", "2 2 M\n0 0 0\n1 1 1\n", "too many entries"},
    {"7", "2000000000 2000000000 M\n0 0 0\n", "too large"},
    {NULL, "3 1\n1 1\n1 0 0\n1\n1\n0\n0\n2\n", "line 8: the halves of the alist disagree"},
    {NULL, "3 1\n1 1\n1 1 0\n1\n1\n1\n0\n2\n", "leave out"},
    {NULL, "3 1 4\n1 1\n1 0 0\n1\n1 3\n0 0\n0 0\n1 3\n", "not a plain binary alist"},
    {NULL, "3 1\n1 1\n1 0 0\n1\n1\n0\n0\n1\n3\n", "not a plain binary alist"},
    {"3", "2 2\n2 2\n2 2\n2 2\n1 2\n1 2\n1 2\n1 2\n", "a 2 x 2 alist, or a plain table"},
};

static void describe(const struct matrix *matrix, char *text, size_t size)
{
    FILE *stream = fmemopen(text, size, "w");

    cr_assert(stream);
    for (size_t row = 0; row < matrix->rows; row++)
        for (size_t col = 0; col < matrix->cols; col++)
            fprintf(stream, "%s%u", col ? " " : row ? "/" : "", matrix_get(matrix, row, col));
    fclose(stream);
}

static void expect_matrix(const struct sample *sample)
{
    struct loaded loaded;
    char rows[256] = "";
    const agdmm_status status =
        load_matrix((struct operand){.path = "sample"}, sample->field, NULL, &loaded);

    if (status == AGDMM_OK)
        describe(&loaded.matrix, rows, sizeof rows);
    cr_expect(strcmp(rows, sample->outcome) == 0, "%s\ngave %s", sample->text,
              status == AGDMM_OK ? rows : error_message());
    loaded_free(&loaded);
}

static void expect_refusal(const struct sample *sample)
{
    struct loaded loaded;
    const agdmm_status status =
        load_matrix((struct operand){.path = "sample"}, sample->field, NULL, &loaded);

    cr_expect(status == AGDMM_BAD_INPUT && strstr(error_message(), "sample") &&
                  strstr(error_message(), sample->outcome),
              "%s\ngave %s", sample->text, status == AGDMM_OK ? "a matrix" : error_message());
    loaded_free(&loaded);
}

struct style {
    const char *mark;
    size_t mark_bytes;
    size_t unit;
    bool big_endian;
    const char *line_end;
};

static const struct style styles[] = {
    {"", 0, 1, false, "\n"},
    {"\xef\xbb\xbf", 3, 1, false, "\r\n"},
    {"", 0, 1, false, "\r"},
    {"\xff\xfe", 2, 2, false, "\r\n"},
    {"\xfe\xff", 2, 2, true, "\n"},
    {"", 0, 2, false, "\r\n"},
    {"\xff\xfe\0\0", 4, 4, false, "\n"},
};

/* False for text beyond ASCII in a wide style. */
static bool save_in_style(const char *text, const struct style *style)
{
    char bytes[2048] = {0};
    size_t size = style->mark_bytes;

    memcpy(bytes, style->mark, size);
    for (; *text; text++) {
        if (style->unit > 1 && *text & 0x80)
            return false;
        for (const char *out = *text == '\n' ? style->line_end : (char[]){*text, 0}; *out; out++) {
            bytes[size + (style->big_endian ? style->unit - 1 : 0)] = *out;
            size += style->unit;
        }
    }
    save_bytes("sample", bytes, size);
    return true;
}

Test(text, sound_files_give_their_matrix_in_every_encoding)
{
    for (size_t i = 0; i < COUNT_OF(sound); i++)
        for (size_t style = 0; style < COUNT_OF(styles); style++)
            if (save_in_style(sound[i].text, &styles[style]))
                expect_matrix(&sound[i]);
}

Test(text, broken_files_are_refused_with_place_and_cause)
{
    for (size_t i = 0; i < COUNT_OF(broken); i++)
        for (size_t style = 0; style < 2; style++)
            if (save_in_style(broken[i].text, &styles[style]))
                expect_refusal(&broken[i]);
}

/* The input arrives in pieces of 128 KiB, and no place in a line may mind where one ends. */
Test(text, the_edge_of_the_window_falls_anywhere)
{
    static const struct {
        const char *head;
        struct sample tail;
    } cases[] = {
        {"1,2,3\r\n#", {"7", "\r\n-10,\"2.00\",3e+00\r\n11.0,0,1 # end\r\n", "1 2 3/4 2 3/4 0 1"}},
        {"2 2 M\n1 1 1\n#", {"7", "\n1 2 -100\n02 01 1.0e1\n0 0 0\n", "1 5/3 0"}},
        {"1 2 2 12\n011111111111\n#",
         {"2", "\n110000000001 last\n", "0 1 1 1 1 1 1 1 1 1 1 1/1 1 0 0 0 0 0 0 0 0 0 1"}},
        {"3 2\n2 2\n1 2 0\n2 1\n#", {"2", "\n1 0\n1 2\n0 0\n1 2\n2 0\n", "1 1 0/0 1 0"}},
    };
    const size_t edge = 128 << 10;
    char *text = malloc(edge + 64);

    cr_assert(text);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const size_t tail = strlen(cases[i].tail.text);
        for (size_t before = 0; before <= tail; before++) {
            memset(text, ' ', edge);
            memcpy(text, cases[i].head, strlen(cases[i].head));
            memcpy(text + edge - before, cases[i].tail.text, tail);
            save_bytes("sample", text, edge - before + tail);
            expect_matrix(&cases[i].tail);
        }
    }
    free(text);
}

Test(text, cleaning_keeps_every_character)
{
    static const char wide[] = "\xff\xfe\xed\0\x35\xd8\x3d\xdd\r\0\n\0x\0";
    char *text;
    size_t length;

    assert_ok(encoding_clean(wide, sizeof wide - 1, &text, &length));
    cr_assert_str_eq(text, "í𝔽\nx");
    cr_assert_eq(length, 8);
    free(text);
    assert_fails(encoding_clean(wide, 6, &text, &length), AGDMM_BAD_INPUT, "inside a character");
    assert_fails(encoding_clean("ab\0c", 4, &text, &length), AGDMM_BAD_INPUT, "zero byte");
}
