/* The signatures of a zip archive's records; see PKWARE's APPNOTE.TXT, section 4.3. */
#ifndef FORMAT_NUMPY_ZIP_RECORDS_H
#define FORMAT_NUMPY_ZIP_RECORDS_H

enum zip_signature {
    ZIP_LOCAL_HEADER = 0x04034b50,
    ZIP_DATA_DESCRIPTOR = 0x08074b50,
    ZIP_CENTRAL_HEADER = 0x02014b50,
    ZIP_END_64 = 0x06064b50,
    ZIP_LOCATOR_64 = 0x07064b50,
    ZIP_END = 0x06054b50
};

#endif
