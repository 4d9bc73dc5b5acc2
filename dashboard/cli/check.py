"""`ugfbn check`. Unlike other analyses it needs the account of how the file was read, so it reads the file itself."""

from dashboard.analyses import check
from dashboard.cli.analysis_command import print_answer
from dashboard.cli.output import JsonOption, print_blocks
from dashboard.cli.reading import Source, reads_model
from engine.surface import Account, Sheet, find_file, load_opened, open_files, read_options, stage


@reads_model()
def check_command(source: Source, as_json: JsonOption = False) -> None:
    """Check a model, and list every problem in it. For a parts list, give the account of how it was read."""
    options = read_options(**source.options)
    with stage("Reading the model"):
        opened = open_files([find_file(path) for path in source.paths], options)
    account = opened.account if isinstance(opened, Sheet) else Account()
    try:
        with stage("Reading the model"):
            model = load_opened(opened, " with ".join(source.paths), options)
    finally:
        if not as_json:
            print_blocks(check.account_text(account))
    source.print_warnings(model)
    orders = {} if isinstance(opened, Sheet) else dict(opened.orders)
    request = check.CheckRequest(source=source.paths[0], account=account, orders=orders)
    print_answer(check.ANALYSIS, model, request, as_json)
