using MinimaxQP.Cluster.Wire;

namespace MinimaxQP.Cluster.Dispatching;

/// <summary>Names the matrices that problems share, by their contents, since a caller may reuse its memory.</summary>
internal sealed class Recogniser
{
    private const int Remembered = 64, FewestNumbers = 1024, SampledRows = 4;

    // With a seed of its own, one client's names never stand for another's numbers.
    private readonly long seed = BitConverter.ToInt64(Guid.NewGuid().ToByteArray());
    private readonly OrderedDictionary<Guid, (Guid Key, bool IsSymmetric)> recent = [];
    private int problems;

    public Manifest Describe(Problem problem)
    {
        bool isFirst = Interlocked.Exchange(ref problems, 1) == 0;
        var manifest = new Manifest(new Guid[Manifest.Matrices], new bool[Manifest.Matrices]);
        MatrixView[] members = Layout.Members(problem);
        for (int k = 0; k < Manifest.Matrices; k++)
        {
            if ((long)members[k].Rows * members[k].Columns < FewestNumbers)
                continue;

            // Hashing and keeping every matrix would slow a batch that shares none, so a few rows must recur first.
            using var matrix = new PinnedMatrix(members[k]);
            Guid sample = matrix.Hash(seed + k, step: 1 + members[k].Rows / SampledRows);
            (Guid Key, bool IsSymmetric)? earlier = Recall(sample);
            Guid key = isFirst || earlier is not null ? matrix.Hash(seed + k, step: 1) : Guid.Empty;
            bool isSymmetric = key != Guid.Empty && key == earlier?.Key
                ? earlier.Value.IsSymmetric
                : k is 0 or 2 && Triangles.IsSymmetric(matrix.Entries);
            (manifest.Keys[k], manifest.Triangles[k]) = (key, isSymmetric);
            lock (recent)
                recent[sample] = (key, isSymmetric);
        }

        return manifest;
    }

    private (Guid Key, bool IsSymmetric)? Recall(Guid sample)
    {
        lock (recent)
        {
            bool isKnown = recent.Remove(sample, out (Guid, bool) earlier);
            while (recent.Count >= Remembered)
                recent.RemoveAt(0);
            recent.Add(sample, earlier);
            return isKnown ? earlier : null;
        }
    }
}
