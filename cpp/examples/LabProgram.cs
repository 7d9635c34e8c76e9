// The plate of lab_program.c, from C#. It needs the shared library: poolsieve.dll or libpoolsieve.so.
using System;
using System.Linq;
using System.Runtime.InteropServices;
using System.Text;

sealed class Handle : SafeHandle
{
    public Handle() : base(IntPtr.Zero, true) { }
    public override bool IsInvalid => handle == IntPtr.Zero;
    protected override bool ReleaseHandle() { Native.poolsieve_free(handle); return true; }
}

[StructLayout(LayoutKind.Sequential)]
struct Summary
{
    public UIntPtr Size, Findings;
    public double Prevalence, PrevalenceLower, PrevalenceUpper, ExpectedMissed;
    public IntPtr Support, SupportCount, Unexplained, UnexplainedCount, Overturned, OverturnedCount;
}

[StructLayout(LayoutKind.Sequential)]
struct Finding
{
    public UIntPtr Size;
    public IntPtr Code, Message;  // Not strings, which the runtime would try to free.
    public int Severity, Holds;
    public IntPtr Pools, PoolCount, Samples, SampleCount;
}

static class Native
{
    const string Library = "poolsieve";
    public const int Negative = 1, Retest = 2, Positive = 3, NotTested = 4, Probabilities = 1;

    [DllImport(Library)] public static extern void poolsieve_free(IntPtr handle);
    [DllImport(Library)] public static extern int poolsieve_design_from_memberships(
        UIntPtr samples, UIntPtr pools, uint[] poolIndices, uint[] sampleIndices,
        UIntPtr memberships, out Handle design, [Out] byte[] error);
    [DllImport(Library)] public static extern int poolsieve_results_from_ct(
        double[] ct, byte[] missing, UIntPtr pools, double cutoff, out Handle results,
        [Out] byte[] error);
    [DllImport(Library)] public static extern int poolsieve_bench_new(
        out Handle bench, [Out] byte[] error);
    [DllImport(Library)] public static extern int poolsieve_bench_exclude(
        Handle bench, uint sample, [Out] byte[] error);
    [DllImport(Library)] public static extern int poolsieve_decode(
        Handle design, Handle results, Handle decoder, Handle bench, out Handle decoding,
        [Out] byte[] error);
    [DllImport(Library)] public static extern int poolsieve_decoding_calls(
        Handle decoding, [Out] int[] calls, UIntPtr samples, [Out] byte[] error);
    [DllImport(Library)] public static extern int poolsieve_decoding_values(
        Handle decoding, int which, [Out] double[] values, UIntPtr samples, [Out] byte[] error);
    [DllImport(Library)] public static extern int poolsieve_decoding_summary(
        Handle decoding, ref Summary summary, [Out] byte[] error);
    [DllImport(Library)] public static extern int poolsieve_decoding_finding(
        Handle decoding, UIntPtr index, ref Finding finding, [Out] byte[] error);

    /// Makes a call with room for its message, and throws if it fails.
    public static void Check(Func<byte[], int> call)
    {
        var error = new byte[512];
        if (call(error) != 0)
            throw new InvalidOperationException(Encoding.UTF8.GetString(error).TrimEnd('\0'));
    }

    public static string Text(IntPtr text) => Encoding.UTF8.GetString(
        Enumerable.Range(0, int.MaxValue).Select(at => Marshal.ReadByte(text, at))
            .TakeWhile(each => each != 0).ToArray());
}

static class LabProgram
{
    const int Samples = 16, PoolSize = 4;
    const double None = double.NaN;  // No amplification.

    static void Main()
    {
        uint[] members = {
            0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,    // Rows.
            0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15,    // Columns.
            0, 5, 10, 15, 1, 6, 11, 12, 2, 7, 8, 13, 3, 4, 9, 14 };  // Diagonals.
        uint[] pools = members.Select((_, at) => (uint)(at / PoolSize)).ToArray();
        double[] ct = { None, 24.1, None, 30.6, None, 24.3, 30.2, None, 23.9, None, None, 30.5 };

        Handle design = null, results = null, bench = null, decoding = null;
        Native.Check(error => Native.poolsieve_design_from_memberships(
            (UIntPtr)Samples, (UIntPtr)ct.Length, pools, members, (UIntPtr)members.Length,
            out design, error));
        Native.Check(error => Native.poolsieve_results_from_ct(
            ct, null, (UIntPtr)ct.Length, None, out results, error));
        Native.Check(error => Native.poolsieve_bench_new(out bench, error));
        Native.Check(error => Native.poolsieve_bench_exclude(bench, 3, error));
        var usualDecoder = new Handle();  // A null handle.
        Native.Check(error => Native.poolsieve_decode(
            design, results, usualDecoder, bench, out decoding, error));
        using (decoding) Print(decoding);  // The other handles are freed when they are collected.
    }

    static void Print(Handle decoding)
    {
        var calls = new int[Samples];
        var probabilities = new double[Samples];
        Native.Check(error => Native.poolsieve_decoding_calls(
            decoding, calls, (UIntPtr)Samples, error));
        Native.Check(error => Native.poolsieve_decoding_values(
            decoding, Native.Probabilities, probabilities, (UIntPtr)Samples, error));
        for (int sample = 0; sample < Samples; ++sample)
        {
            string call = calls[sample] == Native.Positive ? "positive" : "retest";
            if (calls[sample] == Native.NotTested)
                Console.WriteLine($"sample {sample}: not tested");
            else if (calls[sample] != Native.Negative)
                Console.WriteLine($"sample {sample}: {call} (probability {probabilities[sample]:F3})");
        }

        var summary = new Summary { Size = (UIntPtr)Marshal.SizeOf(typeof(Summary)) };
        Native.Check(error => Native.poolsieve_decoding_summary(decoding, ref summary, error));
        for (uint index = 0; index < (uint)summary.Findings; ++index)
        {
            var finding = new Finding { Size = (UIntPtr)Marshal.SizeOf(typeof(Finding)) };
            Native.Check(error => Native.poolsieve_decoding_finding(
                decoding, (UIntPtr)index, ref finding, error));
            Console.WriteLine($"{Native.Text(finding.Code)}: {Native.Text(finding.Message)}");
        }
    }
}
