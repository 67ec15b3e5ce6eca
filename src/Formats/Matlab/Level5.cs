namespace MinimaxQP.Formats.Matlab;

/// <summary>The types of data element in MathWorks' "MAT-File Format", level 5.</summary>
internal enum MatType
{
    Int8 = 1, UInt8, Int16, UInt16, Int32, UInt32, Single, Double = 9, Int64 = 12, UInt64,
    Matrix, Compressed, Utf8, Utf16, Utf32,
}

/// <summary>The classes of array. Those from Double to UInt64 are numeric.</summary>
internal enum MatClass
{
    Cell = 1, Struct, Object, Char, Sparse, Double, UInt64 = 15, Function, Opaque,
}
