"""What a reader with five minutes needs."""

from .. import answers, cautions
from ..analysis import Analysis
from ..figures.outlook import outlook
from ..figures.stress import life_against_stress
from ..page import Page
from ..summary import summary
from ..wording import isolated

_MOST_STUDIES = 6


def show(page: Page, analysis: Analysis) -> None:
    found, warnings = answers.answers(analysis), cautions.about_file(analysis)
    page.save_json("summary", summary(analysis, found, warnings))
    page.paragraph(answers.what_was_read(analysis), f"{isolated(analysis.path.name)}:")
    page.answers(found)
    page.cautions(warnings)
    studies, whole = analysis.studies, analysis.pooled
    if fitted := [study for study in studies if study.leaders][:_MOST_STUDIES]:
        page.figure("life_stress", life_against_stress(fitted, analysis.settings))
    elif whole and whole.oldest:
        page.figure("prediction", outlook(whole, analysis.fleet.period, len(analysis.parts) > 1))
    page.paragraph(answers.footnote(analysis), kind="note")
