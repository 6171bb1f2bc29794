import pandas as pd
import pytest


def test_lists_of_settings_make_a_grid(run, tmp_path):
    code, out, error = run(
        *(
            "study",
            "--market",
            "french,no_complementarity",
            "--gamma",
            "0.02,0.06",
            "--train-size",
            "200,3e2",
        ),
        *(
            "--eta",
            "20,inf",
            "--learner",
            "xgboost",
            "--repetitions",
            1,
            "--market-size",
            10,
            "--jobs",
            1,
            "--out",
            tmp_path,
        ),
    )
    table = pd.read_csv(tmp_path / "results.csv")
    assert code == 0
    assert table["market"].value_counts().to_dict() == {"french": 8, "no_complementarity": 4}
    assert table["relative_gain"].isna().sum() == 4
    assert "12 rows" in out
    assert "6/6" in error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--gamma", "0.02,x"], "--gamma must be a number; got 'x'"),
        (["--learner", "xgboost,magic"], "'magic'"),
        (["--preset", "paper", "--gamma", "0.1"], "only --repetitions and --seed"),
        (["--repetitions", "900000"], "limit of 1,000,000"),
        (["--jobs", "0"], "jobs"),
        (["--jobs", "2", "--scheduler", "127.0.0.1:1"], "not both"),
    ],
)
def test_bad_input_makes_no_folder(run, tmp_path, arguments, message):
    code, _, error = run("study", "--out", tmp_path / "new", *arguments)
    assert code == 2
    assert message in error
    assert not (tmp_path / "new").exists()
