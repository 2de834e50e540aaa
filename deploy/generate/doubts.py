"""Each reason of `relmon_counts_in_doubt`, in words."""

from monitor.series.observations import DoubtReason

DOUBTS: dict[DoubtReason, str] = {
    "share_collapsed": "Far fewer issues count as faults than before",
    "awaiting_triage": "Far more issues await triage than usual",
    "few_counted": "Hardly any issues count as faults",
    "label_renamed": "A renamed label is only partly read",
    "flood": "Many faults came at once, as in an import",
    "tracker_closed": "The tracker is closed or deserted",
    "old_data": "The data are old",
    "clock": "A date lies in the future",
}
