# The rows of a matrix or a vector, in a plain list, each either compressed or a plain list.
BindGlobal("AGDMM_Rows", function(operand)
    if IsGF2VectorRep(operand) or Is8BitVectorRep(operand) then
        return [operand];
    elif IsGF2MatrixRep(operand) or Is8BitMatrixRep(operand) then
        return List([1 .. Length(operand)], i -> operand[i]);
    elif IsMatrixObj(operand) and not IsList(operand) or
         IsVectorObj(operand) and not IsList(operand) then
        operand := Unpack(operand);
    fi;

    if not IsDenseList(operand) or IsEmpty(operand) then
        ErrorNoReturn("AgdmmProduct: an operand must be a matrix or a vector with entries");
    elif not IsList(operand[1]) then
        operand := [operand];
    fi;
    return List([1 .. Length(operand)], function(i)
        local row;
        row := operand[i];
        if not IsList(row) or IsEmpty(row) or not IsFFECollection(row) then
            ErrorNoReturn("AgdmmProduct: row ", i, " of an operand is not a list of elements of ",
                          "one finite field; multiply integers by One(GF(q)) first");
        elif IsGF2VectorRep(row) or Is8BitVectorRep(row) or IsPlistRep(row) then
            return row;
        fi;
        return PlainListCopy(row);
    end);
end);

BindGlobal("AGDMM_IsVector", function(operand)
    if IsList(operand) then
        return not IsList(operand[1]);
    fi;
    return IsVectorObj(operand);
end);

# The order of a field that holds all rows. If `stored`, a compressed row counts with its own field.
BindGlobal("AGDMM_FieldOrder", function(rows, stored)
    local p, degree, row;
    p := Characteristic(rows[1][1]);
    degree := 1;
    for row in rows do
        if Characteristic(row[1]) <> p then
            ErrorNoReturn("AgdmmProduct: the characteristics ", p, " and ", Characteristic(row[1]),
                          " are mixed");
        elif stored and Is8BitVectorRep(row) then
            degree := LcmInt(degree, LogInt(Q_VEC8BIT(row), p));
        elif not IsGF2VectorRep(row) and p <= MAXSIZE_GF_INTERNAL or
             p > MAXSIZE_GF_INTERNAL and not ForAll(row, IsZmodpZObj) then
            degree := LcmInt(degree, DegreeFFE(row));
        fi;
    od;
    return p ^ degree;
end);

BindGlobal("AGDMM_CommonField", function(rows)
    local q;
    q := AGDMM_FieldOrder(rows, true);
    if q > MAXSIZE_GF_INTERNAL then
        q := AGDMM_FieldOrder(rows, false);
    fi;
    if q >= 2 ^ 31 or q > MAXSIZE_GF_INTERNAL and not IsPrimeInt(q) then
        ErrorNoReturn("AgdmmProduct: GF(", q, ") is too large; the order must be at most 65536, ",
                      "or a prime below 2^31");
    fi;
    return q;
end);

BindGlobal("AGDMM_Multiply", function(left, right, q)
    local threads, verify, integers;
    threads := ValueOption("threads");
    if threads = fail then
        threads := 0;
    elif not IsInt(threads) or threads < 0 or threads >= 2 ^ 16 then
        ErrorNoReturn("AgdmmProduct: threads must be a small positive integer");
    fi;
    verify := ValueOption("verify") = true;
    if q <= MAXSIZE_GF_INTERNAL then
        return AGDMM_PRODUCT(left, right, q, threads, verify);
    fi;

    integers := rows -> List(rows, row -> List(row, Int));
    return AGDMM_PRODUCT(integers(left), integers(right), q, threads, verify) * One(GF(q));
end);

InstallGlobalFunction(AgdmmProduct, function(a, b)
    local left, right, q, product;
    left := AGDMM_Rows(a);
    right := AGDMM_Rows(b);
    q := AGDMM_CommonField(Concatenation(left, right));

    # As in GAP, a vector on the right is a column.
    if AGDMM_IsVector(b) then
        if Length(left[1]) <> Length(right[1]) then
            ErrorNoReturn("AgdmmProduct: a row has ", Length(left[1]), " entries, but the vector ",
                          Length(right[1]));
        fi;
        product := List(AGDMM_Multiply(left, List(PlainListCopy(right[1]), x -> [x]), q),
                        row -> row[1]);
        if AGDMM_IsVector(a) then
            return product[1];
        elif q <= 256 then
            ConvertToVectorRep(product, q);
        fi;
        return product;
    fi;

    product := AGDMM_Multiply(left, right, q);
    if AGDMM_IsVector(a) then
        return product[1];
    elif q <= 256 then
        ConvertToMatrixRepNC(product, q);
    fi;
    return product;
end);
