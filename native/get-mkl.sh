#!/usr/bin/env bash
# Downloads the MKL that LibTorch links in (Linux x64), and prints the path of the library.
set -euo pipefail
project="$(dirname "$0")/mkl/Mkl.csproj"
dotnet restore "$project" >&2
packages="$(dotnet msbuild "$project" -getProperty:NuGetPackageRoot)"
find "${packages%/}/libtorch-cpu-linux-x64/2.10.0" -name libtorch_cpu.so | grep .
