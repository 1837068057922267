"""Makes the manual's pictures, from the synthetic sample, in Chromium.

Arguments name the functions to run, in place of all.
"""

import io
import re
import sys
import tempfile
from pathlib import Path

import pandas as pd
from PIL import Image
from playwright.sync_api import sync_playwright

from river_explorer.sample_data import SAMPLE_STUDY

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browsing import Tab, launch, serving

IMAGES = Path(__file__).parent / "images"
WINDOW = {"width": 1440, "height": 900}
BUDGETS = ("1M", "3M", "6M", "10M", "15M", "20M", "30M", "40M")


def picture(page, **options):
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur()")
    return Image.open(io.BytesIO(page.screenshot(**options))).convert("RGB")


def save(page, name):
    picture(page).quantize(255, dither=Image.Dither.NONE).save(
        IMAGES / f"{name}.png", optimize=True
    )


def slider(tab):
    frames = []
    for budget in BUDGETS:
        tab.type_budget(budget)
        frames.append(picture(tab.page).resize((1080, 675), Image.Resampling.LANCZOS))
    first, *rest = (frame.quantize(128, dither=Image.Dither.NONE) for frame in frames)
    first.save(IMAGES / "slider.gif", save_all=True, append_images=rest, duration=700, loop=0)


def rivers(tab):
    page = tab.page
    tab.type_budget("20M")
    save(page, "rivers")
    tab.press("What if…")
    page.click("summary:has-text('and phases')")
    page.get_by_label("Yearly budgets").fill("4M; 8M; 8M")
    tab.press("Plan", exact=True)
    page.locator("#marks-legend .key").first.wait_for()
    tab.settle()
    save(page, "phases")
    tab.press("Undo")
    page.click("summary:has-text('and phases')")
    page.keyboard.press("Escape")


def trade_off(tab):
    page = tab.page
    tab.type_budget("5M")
    tab.press("What if…")
    page.click("#section-second_goal > summary")
    page.select_option("#goal-choice select", "travel")
    page.locator("#trade-off-status", has_text="quick plans").wait_for()
    page.locator("#keep").fill("80")
    tab.settle()
    page.locator("#curve-body:not(.outdated)").wait_for(timeout=300_000)
    save(page, "trade-off")


def exports(tab, folder):
    tab.type_budget("5M")
    tab.export("Project sheets").save_as(folder / "sheets.html")
    page = tab.page.context.new_page()
    page.set_viewport_size({"width": 860, "height": 1100})
    page.goto((folder / "sheets.html").as_uri())
    save(page, "sheet")
    tab.page.click("#export summary")
    tab.press("Explorer to send…")
    tab.press("Make the file")
    link = tab.page.get_by_text(re.compile(r"^Save .*html"))
    tab.download(link.click).save_as(folder / "shared.html")
    tab.page.keyboard.press("Escape")
    page.set_viewport_size(WINDOW)
    page.goto((folder / "shared.html").as_uri())
    page.wait_for_timeout(5000)
    save(page, "shared")
    page.close()


def tributary(tab):
    tab.page.locator(".ag-row[row-index='1'] [col-id='name']").click()
    tab.press("Plan this tributary")
    tab.page.locator(".ag-row[row-index='0'] [col-id='name']").click()
    tab.settle()
    save(tab.page, "tributary")


def other_views(tab):
    for name in ("Roads", "Land"):
        tab.press(name, exact=True)
        save(tab.page, name.lower())


def opening(tab):
    tab.press("Open your data")
    files = [path for path in SAMPLE_STUDY.parent.iterdir() if path.stem in ("streams", "barriers")]
    tab.page.set_input_files("#drop input", files)
    tab.page.get_by_role("button", name="Open and solve").wait_for()
    tab.settle()
    save(tab.page, "opening")


def review(tab, folder):
    """The sample's barriers as an agency might code them."""
    [lines, table] = (next(SAMPLE_STUDY.parent.glob(f"{n}.*")) for n in ("streams", "barriers"))
    barriers = pd.read_csv(table)
    barriers["type"] = barriers["type"].replace({"culvert": "CV", "dam": "DM"})
    barriers.to_csv(folder / "inventory.csv", index=False)
    tab.press("Open your data")
    tab.open_files(lines, folder / "inventory.csv")
    save(tab.page, "review")


def main():
    with (
        sync_playwright() as playwright,
        serving(SAMPLE_STUDY) as address,
        tempfile.TemporaryDirectory() as folder,
    ):
        context = launch(playwright).new_context(viewport=WINDOW, reduced_motion="reduce")
        context.set_default_timeout(180_000)
        takes = (slider, rivers, tributary, opening, review, exports, other_views, trade_off)
        for take in takes:
            if take.__name__ in (sys.argv[1:] or [take.__name__]):
                tab = Tab(context, address)
                take(*(tab, Path(folder)) if take in (exports, review) else (tab,))
                tab.page.close()


if __name__ == "__main__":
    main()
