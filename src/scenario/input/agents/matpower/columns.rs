//! The columns of a case's matrices: those that are read, and the names of those that never are.

use super::matrix::CaseColumn;

pub(super) const BUS_I: CaseColumn = CaseColumn(1, "BUS_I");
pub(super) const BUS_TYPE: CaseColumn = CaseColumn(2, "BUS_TYPE");
pub(super) const PD: CaseColumn = CaseColumn(3, "PD");
pub(super) const GEN_BUS: CaseColumn = CaseColumn(1, "GEN_BUS");
pub(super) const GEN_STATUS: CaseColumn = CaseColumn(8, "GEN_STATUS");
pub(super) const PMAX: CaseColumn = CaseColumn(9, "PMAX");
pub(super) const PMIN: CaseColumn = CaseColumn(10, "PMIN");
pub(super) const F_BUS: CaseColumn = CaseColumn(1, "F_BUS");
pub(super) const T_BUS: CaseColumn = CaseColumn(2, "T_BUS");
pub(super) const BR_STATUS: CaseColumn = CaseColumn(11, "BR_STATUS");
pub(super) const MODEL: CaseColumn = CaseColumn(1, "MODEL");
pub(super) const NCOST: CaseColumn = CaseColumn(4, "NCOST");

/// Each run of columns that are never read: its matrix, its first column, and their names.
const UNREAD: [(&str, usize, &str); 6] = [
    ("bus", PD.0 + 1, "QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN"),
    ("gen", GEN_BUS.0 + 1, "PG QG QMAX QMIN VG MBASE"),
    ("gen", PMIN.0 + 1, "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF"),
    ("branch", T_BUS.0 + 1, "BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT"),
    ("branch", BR_STATUS.0 + 1, "ANGMIN ANGMAX"),
    ("gencost", MODEL.0 + 1, "STARTUP SHUTDOWN"),
];

/// Whether an index such as `4`, `BR_R` or `RATE_A:RATE_C` holds only columns that are never read.
pub(super) fn are_unread(matrix: &str, index: &str) -> bool {
    UNREAD.iter().filter(|(owner, ..)| *owner == matrix).any(|&(_, first, names)| {
        let is_in_run =
            |end: &str| (first..).zip(names.split(' ')).any(|(number, name)| end == name || end.parse() == Ok(number));
        let (from, to) = index.split_once(':').unwrap_or((index, index));
        is_in_run(from) && is_in_run(to)
    })
}
