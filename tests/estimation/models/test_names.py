import pytest

from estimation.models.names import ALIASES, ALL, BASIC, load, model_name, model_names


def test_the_catalogue_has_29_models_of_which_11_are_basic():
    assert (len(ALL), len(BASIC)) == (29, 11)
    assert all(limit in ALL for name in ALL for limit in load(name).limits)


@pytest.mark.parametrize(
    ("alias", "name"),
    [
        ("Goel-Okumoto", "exp"),
        ("goel–okumoto", "exp"),
        ("WEIBULL", "lxvmin"),
        ("gompertz", "txvmin"),
        ("Inflection S", "tlogis"),
        ("musa-okumoto", "musa_okumoto"),
    ],
)
def test_aliases_work_in_any_case_and_punctuation(alias, name):
    assert model_name(alias) == name


def test_no_alias_hides_another_name():
    assert [model_name(name) for name in (*ALL, *ALIASES)] == [*ALL, *ALIASES.values()]


def test_lists_mix_groups_and_names_without_repeats():
    assert model_names("weibull, exp,lxvmin") == ("lxvmin", "exp")
    assert model_names(["Basic", "hpp"]) == (*BASIC, "hpp")
    assert model_names("all") == ALL
    assert model_names("phase, CPH-15") == (*(f"cph{stages}" for stages in range(2, 11)), "cph15")
    assert model_names("hazard") == ("logit", "probit", "cloglog", "cox_nb2", "cox_weibull")


@pytest.mark.parametrize("name", ["cph1", "cph5000"])
def test_a_chain_that_is_too_short_or_long_is_refused(name):
    with pytest.raises(ValueError, match="2 to 20 stages"):
        model_name(name)


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(ValueError, match="Did you mean 'weibull'"):
        model_name("wiebull")


def test_an_empty_list_is_refused():
    with pytest.raises(ValueError, match="no model"):
        model_names("")
