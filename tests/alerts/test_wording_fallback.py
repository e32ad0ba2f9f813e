from alerts.reasons import Reason
from alerts.wording import sentence


def test_a_reason_that_no_sentence_fits_is_told_as_bare_facts():
    assert sentence(Reason("locking_factor", values={"value": 1.04})) == "locking_factor value=1.04"
    assert sentence(Reason("new_rule", values={"point": "G1"}), "zh") == "new_rule point=G1"
