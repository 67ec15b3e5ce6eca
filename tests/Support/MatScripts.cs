namespace MinimaxQP.Tests.Support;

internal static class MatScripts
{
    /// <summary>Python for save73(path, variables, **h5py options), which lays a file out as MATLAB's -v7.3 does.</summary>
    public const string Prelude = """
        import h5py, numpy as np, scipy.io as io, scipy.sparse as sp
        def put(parent, name, v, **options):
            if isinstance(v, dict):
                item, kind = parent.create_group(name), 'struct'
                for k in v: put(item, k, v[k], **options)
            elif sp.issparse(v):
                item, kind, v = parent.create_group(name), 'double', v.tocsc()
                item.attrs['MATLAB_sparse'] = np.uint64(v.shape[0])
                item['jc'] = v.indptr.astype('u8')
                if v.nnz: item['ir'], item['data'] = v.indices.astype('u8'), v.data
            else:
                v = np.atleast_2d(v)
                kind = dict(float64='double', float32='single', bool='logical').get(v.dtype.name, v.dtype.name)
                data = np.array(v.shape, 'u8') if v.size == 0 else v.T.astype('u1') if kind == 'logical' else v.T
                item = parent.create_dataset(name, data=data, **options)
                if v.size == 0: item.attrs['MATLAB_empty'] = np.uint8(1)
            item.attrs['MATLAB_class'] = np.bytes_(kind)
        def save73(path, variables, **options):
            with h5py.File(path, 'w', userblock_size=512) as f:
                for k in variables: put(f, k, variables[k], **options)
            with open(path, 'r+b') as f: f.write(b'MATLAB 7.3 MAT-file'.ljust(124) + b'\0\2IM')

        """;
}
