using System.IO.Compression;
using MinimaxQP.Formats;

namespace MinimaxQP.Tests.Formats;

/// <summary>The fuzzing of <see cref="FuzzTests"/>, for formats whose few bytes may declare any size.</summary>
public class BinaryFuzzTests
{
    [Theory]
    [InlineData("problem-v6.mat")]
    [InlineData("problem-v7-struct.mat")]
    [InlineData("problem-v73.mat")]
    [InlineData("problem.json.gz")]
    [InlineData("osqp.json")]
    public void Damaged_problems_never_crash(string name)
    {
        using var scratch = new Scratch();
        File.Copy(ReleasedFormatTests.Later(name), scratch[name]);
        FuzzTests.Damage(scratch[name], () => Read(scratch[name]));
    }

    // Sizes are little-endian, so a zero near other bytes is often the top of one.
    [Fact]
    public void No_size_in_a_version_73_file_is_trusted()
    {
        using var scratch = new Scratch();
        Run.SciPy(MatScripts.Prelude + """
            save73('p.mat', dict(p=dict(G11=np.eye(2), A=sp.csc_matrix([[1.0, 2]]))), compression='gzip', fillvalue=1)
            """, scratch.Folder);
        byte[] original = File.ReadAllBytes(scratch["p.mat"]);
        for (int at = 512; at < original.Length; at++)
        {
            if (original[at] != 0 || !original.AsSpan(at - 4, 4).ContainsAnyExcept((byte)0))
                continue;
            string path = scratch.Write("p.mat", [.. original[..at], 0x30, .. original[(at + 1)..]]);
            Exception? fault = Record.Exception(() => Read(path));
            Assert.True(fault is null or InvalidDataException, $"Byte {at}: {fault}");
        }
    }

    // Each part is damaged before it is zipped, or the archive's checksums would catch nearly everything.
    [Theory]
    [InlineData("G11", "indptr")]
    [InlineData("G12", "shape")]
    [InlineData("G22", "offsets")]
    [InlineData("A", "data")]
    [InlineData("B", "row")]
    public void Damaged_sparse_matrices_never_crash(string key, string part)
    {
        using var scratch = new Scratch();
        ZipFile.ExtractToDirectory(ReleasedFormatTests.Later($"problem-sparse/{key}.npz"), scratch["parts"]);
        FuzzTests.Damage(scratch[$"parts/{part}.npy"], () =>
        {
            using (FileStream archive = File.Create(scratch["G11.npz"]))
                ZipFile.CreateFromDirectory(scratch["parts"], archive, CompressionLevel.NoCompression, false);
            Read(scratch.Folder);
        });
    }

    [Theory]
    [InlineData("optimal.result.mat")]
    [InlineData("optimal.result.npz")]
    public void Damaged_results_never_crash(string name)
    {
        using var scratch = new Scratch();
        File.Copy(ReleasedFormatTests.Later(name), scratch[name]);
        FuzzTests.Damage(scratch[name], () => ResultFile.Read(scratch[name]));
    }

    private static void Read(string path)
    {
        const long Limit = 16 << 20;
        long before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            ProblemFile.ReadWithin(path, Limit);
        }
        catch (InsufficientMemoryException fault)
        {
            throw new InvalidDataException(fault.Message, fault);
        }
        finally
        {
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 * Limit);
        }
    }
}
