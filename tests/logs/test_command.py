"""`whenv log`, and the reading options that other commands share."""

import json
import sys

import pytest

from logs.samples import CLEAN, as_text
from whenv.cli.app import main
from whenv.cli.options import load_workload


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["whenv", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_the_summary_shows_what_was_understood(run, save):
    status, out, _ = run("log", save(as_text(delimiter=";").encode("utf-16")))
    lines = {" ".join(line.split()) for line in out.splitlines()}
    assert status == 0
    assert lines >= {"separator semicolon", "encoding utf-16", "item column SKU", "requests 6"}
    assert lines >= {"items 5", "skipped 1", "return 1", "NA 2 33.3%"}


def test_json_has_the_counts_and_notes_stay_off_standard_output(run, save):
    _, out, err = run("log", save("Picks\n" + as_text()), "--json")
    summary = json.loads(out)
    assert (summary["requests"], summary["items"], summary["skipped"]) == (6, 5, 1)
    assert "above the header" in err


def test_the_summary_shows_times_and_the_largest_orders(run, save):
    lines = {" ".join(line.split()) for line in run("log", save(as_text()))[1].splitlines()}
    assert lines >= {"first time 2024-01-02 08:05:00", "last time 2024-02-01 13:45:00"}
    assert lines >= {"busiest day 2024-02-01, with 3 requests", "A1 2 2024-01-02 08:05:00"}
    assert "busiest hour 2024-01-02 08:00, with 2 requests" in lines


def test_from_and_to_keep_a_stretch(run, save):
    flags = ["--from", "2024-01-13", "--to", "2024-02-01 09:00"]
    assert run("log", save(as_text()), "--list", *flags)[1].split() == ["NA", "1E5", "Café"]


def test_flow_reads_goods_in_and_out(run, save):
    command = ["log", save("SKU,Way,Qty\ntea,GR,20\ntea,GI,10\n"), "--flow", "--per-box", "10"]
    command += ["--arrivals", "Way=GR"]
    assert run(*command, "--list")[1] == "in\t0\ttea\nin\t0\ttea\nout\t0\ttea\n"
    assert json.loads(run(*command, "--json")[1])["requests"] == 3
    lines = {" ".join(line.split()) for line in run(*command)[1].splitlines()}
    assert lines >= {"layout ledger", "arrivals 2", "departures 1", "peak places 2"}


def test_list_prints_the_item_of_each_request(run, save):
    assert run("log", save(as_text()), "--list")[1].splitlines() == CLEAN["requests"]


def test_flags_reach_the_reader(run, save):
    flags = ["--item-column", "2", "--header-row", "0", "--separator", "~"]
    assert run("log", save("1~a\n2~b\n"), "--list", *flags)[1] == "a\nb\n"


@pytest.mark.parametrize("flags", [[], ["--list"]])
def test_item_names_are_shown_as_text(run, save, flags):
    out = run("log", save('SKU\n[/bold]\n:smile:\n\x1b[31mred\n"a\nb"\n'), *flags)[1]
    for name in ("[/bold]", ":smile:", r"\x1b[31mred", r"a\nb"):
        assert name in out


def test_bad_input_is_one_message_and_a_failure(run, save):
    status, out, err = run("log", save("[/x],b\n1,2\n"))
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "no column of items among '[/x]', 'b'" in err


def test_a_workload_from_a_log_reports_its_counts_and_notes(save, capsys):
    workload = load_workload("AtticSwap", str(save("Picks\n" + as_text())), {"item": "Description"})
    assert workload.log.columns["item"] == "Description"
    err = capsys.readouterr().err
    assert "log.csv: 6 requests for 5 items" in err
    assert "1 return" in err
    assert "above the header" in err


LEDGER = "SKU,Kind,Site,Qty\na,in,N,9\nb,out,N,-1\na,out,S,-1\nc,x=y,N,-1\nb,lost,N,-1\n"


def test_where_repeats_for_more_values_and_more_columns(run, save):
    flags = ["--where", "Kind=out", "--where", "Kind=x=y", "--where", "Site=N"]
    assert run("log", save(LEDGER), "--list", *flags)[1] == "b\nc\n"
    assert "COLUMN=VALUE" in run("log", save(LEDGER), "--where", "Kind")[2]


def test_bench_takes_the_ledger_options_and_shows_the_notes(run, save):
    command = ["bench", "--env", "AtticSwap", "--policy", "direct", "--seeds", "1", "--jobs", "1"]
    command += ["--workload", save(LEDGER)]
    assert "--picks negative" in run(*command)[2]
    status, _, err = run(*command, "--picks", "all", "--where", "Site=N")
    assert status == 0
    assert "4 requests for 3 items; rows skipped: 1 filtered out" in err
    assert "no row has 'gone' in 'Kind'" in run(*command, "--where", "Kind=gone")[2]
    assert "as a ledger's picks" in run(*command, "--where", "Kind=out")[2]
