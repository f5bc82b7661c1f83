import json

from click.testing import CliRunner

from geohazard.cli.main import main


def test_an_exported_standard_is_edited_and_imported_once(tmp_path):
    file = tmp_path / "standard.json"

    def run(*arguments):
        environment = {"GEOHAZARD_HOME": str(tmp_path / "home"), "GEOHAZARD_DATABASE_URL": None}
        result = CliRunner().invoke(main, ["standard", *arguments, str(file)], env=environment)
        assert result.exit_code == 0, result.output
        return result.stdout

    run("export")
    file.write_text(json.dumps(json.loads(file.read_bytes()) | {"mitigation_months": 3}))
    assert "Dry run" in run("import", "--dry-run")
    reports = [json.loads(run("import", "--json")) for _ in range(2)]
    assert [(report["published"], report["version"]) for report in reports] == [(True, 2), (False, 2)]
