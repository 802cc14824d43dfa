SetPackageInfo(rec(
    PackageName := "agdmm",
    Subtitle := "Fast products of matrices over finite fields",
    Version := "0.1.0",
    Date := "24/12/2026",
    Status := "other",
    AbstractHTML := "AgdmmProduct multiplies matrices over finite fields with libagdmm.",

    # GAP insists on addresses, but this package comes only with agdmm's source.
    PackageWWWHome := "https://agdmm.invalid",
    README_URL := ~.PackageWWWHome,
    PackageInfoURL := ~.PackageWWWHome,
    ArchiveURL := ~.PackageWWWHome,
    ArchiveFormats := ".tar.gz",

    Persons := [],
    PackageDoc := [],
    BannerString := "",
    Dependencies := rec(GAP := ">= 4.12", NeededOtherPackages := [], SuggestedOtherPackages := [],
                        ExternalConditions := []),
    AvailabilityTest := function()
        if Filename(DirectoriesPackagePrograms("agdmm"), "agdmm.so") = fail then
            LogPackageLoadingMessage(PACKAGE_WARNING,
                                     "agdmm was not built for this GAP; configure it --with-gap");
            return false;
        fi;
        return true;
    end));
