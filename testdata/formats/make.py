"""Saves two seconds of the simulated record as researchers' tools do, for the tests of ecg-io.

It needs numpy, scipy, pandas, openpyxl, pydicom, pyedflib and wfdb, and writes beside itself.
"""

# mypy: disable-error-code="import-untyped"

import gzip
import os
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pydicom
import pyedflib
import scipy.io
import wfdb
from numpy.typing import NDArray
from pydicom import uid
from pydicom.dataset import Dataset, FileMetaDataset

Samples = NDArray[np.float64]

DURATION_S = 2
LEADS = ["V5", "II"]
SCP_CODES = ["5.6.3-9-7", "5.6.3-9-2"]


def save_arrays(uv: Samples, rate_hz: int) -> None:
    """Writes the NumPy and MATLAB files."""
    np.save("float64.npy", uv)
    np.save("fortran-float32.npy", np.asfortranarray(uv, dtype=">f4"))
    np.save("leads-by-samples-int16.npy", np.ascontiguousarray(uv.T, dtype=np.int16))
    np.save("half.npy", uv.T.astype(np.float16))
    np.save("pickled.npy", np.array([{"ecg": [1, 2]}]))
    np.savez("plain.npz", signal=uv / 1000, fs=rate_hz, units=["mV", "mV"], leads=LEADS)
    np.savez_compressed("compressed.npz", ecg_uv=uv.T, t=np.arange(len(uv)) / rate_hz)

    flat = {"ecg": uv, "fs": float(rate_hz), "unit": "uV", "labels": LEADS}
    scipy.io.savemat("v4.mat", flat, format="4")
    scipy.io.savemat("v5.mat", flat | {"ecg": uv.T.astype(np.int16), "fs": rate_hz})
    cells = np.array(LEADS, dtype=object)
    nested = {"val": uv / 1e6, "Fs": rate_hz, "units": "V", "leads": cells, "age": 63}
    scipy.io.savemat("v7-struct.mat", {"data": nested}, do_compression=True)


def save_tables(uv: Samples, rate_hz: int) -> None:
    """Writes pandas' files, and those with a row for each lead."""
    table = pd.DataFrame(uv / 1000, columns=[f"{lead} (mV)" for lead in LEADS])
    table.insert(0, "time_s", np.arange(len(uv)) / rate_hz)
    table.to_csv("table.csv.gz")
    table.to_csv("table.csv.zip", index=False)
    with pd.ExcelWriter("seconds.xlsx") as workbook:
        pd.DataFrame({"age": [63]}).to_excel(workbook, sheet_name="About")
        table.to_excel(workbook, sheet_name="ECG")

    times = pd.Timestamp("2021-05-16 23:59:59") + pd.to_timedelta(table.pop("time_s"), unit="s")
    table.insert(0, "time", times)
    table.to_excel("dates.xlsx", index=False)
    np.save("records.npy", table.to_records(index=False))

    rows = pd.DataFrame(uv.T, index=LEADS)
    rows.to_csv("lead-rows.csv")
    rows.to_excel("lead-rows.xlsx")
    np.savetxt("lead-rows.txt.gz", uv.T)
    Path("mebibyte-of-zeros.gz").write_bytes(gzip.compress(bytes(1 << 20), mtime=0))


def save_record(uv: Samples, rate_hz: int) -> None:
    """Writes a WFDB record into a zip archive."""
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile("record.zip", "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        scale = {"fmt": ["16"] * 2, "adc_gain": [1000] * 2, "baseline": [0] * 2}
        wfdb.wrsamp("r", rate_hz, ["mV"] * 2, LEADS, uv / 1000, write_dir=folder, **scale)
        for name in ["r.hea", "r.dat"]:
            archive.write(Path(folder, name), f"study/{name}")


def data_set(**attributes: Any) -> Dataset:
    """Makes a DICOM data set from keywords."""
    made = Dataset()
    for keyword, value in attributes.items():
        setattr(made, keyword, value)
    return made


def save_dicom(name: str, uv: Samples, rate_hz: int, kind: uid.UID, syntax: uid.UID) -> None:
    """Writes a waveform of one class, in one transfer syntax."""
    unit = data_set(CodeValue="uV", CodingSchemeDesignator="UCUM", CodeMeaning="microvolt")
    channels = [
        data_set(
            ChannelSourceSequence=[data_set(CodeValue=code, CodingSchemeDesignator="SCPECG")],
            ChannelSensitivity="0.25",
            ChannelSensitivityUnitsSequence=[unit],
            ChannelSensitivityCorrectionFactor="2",
            ChannelBaseline="100",
            FilterLowFrequency="0.05",
        )
        for code in SCP_CODES
    ]
    group = data_set(
        WaveformOriginality="ORIGINAL",
        NumberOfWaveformChannels=len(channels),
        NumberOfWaveformSamples=len(uv),
        SamplingFrequency=str(rate_hz),
        ChannelDefinitionSequence=channels,
        WaveformBitsAllocated=16,
        WaveformSampleInterpretation="SS",
    )
    counts = ((uv - 100) * 2).astype("<i2" if syntax.is_little_endian else ">i2")
    group.add_new("WaveformData", "OW", counts.tobytes())
    whole = data_set(SOPClassUID=kind, SOPInstanceUID="2.25.1", WaveformSequence=[group])
    whole.file_meta = FileMetaDataset()
    whole.file_meta.TransferSyntaxUID = syntax
    pydicom.dcmwrite(name, whole, enforce_file_format=True)


def save_edf(uv: Samples, rate_hz: int) -> None:
    """Writes EDF+ with two beats and a note."""
    ranges = {f"{kind}_min": -32768 for kind in ["physical", "digital"]}
    ranges |= {f"{kind}_max": 32767 for kind in ["physical", "digital"]}
    shared: dict[str, Any] = {"dimension": "uV", "sample_frequency": rate_hz, **ranges}
    with pyedflib.EdfWriter("annotated.edf", len(LEADS)) as writer:
        writer.setSignalHeaders([{"label": lead} | shared for lead in LEADS])
        writer.set_number_of_annotation_signals(2)
        writer.writeSamples(np.ascontiguousarray(uv.T, dtype=np.int32), digital=True)
        for onset_s, duration_s, text in [
            (0.25, -1, "N"),
            (0.5, 1.25, "Übelkeit"),
            (1.125, 0, "N"),
        ]:
            writer.writeAnnotation(onset_s, duration_s, text)


def main() -> None:
    """Writes every file."""
    os.chdir(Path(__file__).parent)
    record = wfdb.rdrecord("../release-0.1.0/simulated")
    rate_hz = int(record.fs)
    uv = np.round(1000 * record.p_signal[: DURATION_S * rate_hz])
    for save in [save_arrays, save_tables, save_record, save_edf]:
        save(uv, rate_hz)
    for name, kind, syntax in [
        ("12-lead-explicit", uid.TwelveLeadECGWaveformStorage, uid.ExplicitVRLittleEndian),
        ("general-implicit", uid.GeneralECGWaveformStorage, uid.ImplicitVRLittleEndian),
        ("ambulatory-big-endian", uid.AmbulatoryECGWaveformStorage, uid.ExplicitVRBigEndian),
    ]:
        save_dicom(f"{name}.dcm", uv, rate_hz, kind, syntax)


if __name__ == "__main__":
    main()
