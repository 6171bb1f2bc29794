"""The little styling that the theme in `.streamlit/config.toml` cannot express."""

from pathlib import Path

import streamlit as st

LOGO = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 32" width="200" height="32">
<path d="M6 8L28 24M6 24L28 8" stroke="#8A8F98" stroke-width="2"/>
<g fill="#2B7FD4"><circle cx="6" cy="8" r="5"/><circle cx="6" cy="24" r="5"/></g>
<g fill="#009E73"><circle cx="28" cy="8" r="5"/><circle cx="28" cy="24" r="5"/></g>
<text x="42" y="23" font-family="Arial, Helvetica, sans-serif" font-size="19" font-weight="bold"
 fill="#2B7FD4" textLength="154" lengthAdjust="spacingAndGlyphs">Who With Whom</text></svg>"""

ICON = LOGO[: LOGO.index("<text")].replace('200 32" width="200"', '34 32" width="34"') + "</svg>"

SCRIPTS = "".join(
    Path(__file__).with_name(name).read_text(encoding="utf-8")
    for name in ("address.js", "copying.js", "fitting.js", "save_image.js", "slide_keys.js")
)

NO_TRANSLATION = "document.documentElement.translate = false;"
"""A browser's translator takes the page's text out of Streamlit's hands, and its figures then go stale."""

EVERYWHERE = """
@media (min-width: 740px) { .stMainBlockContainer { padding-inline: 2.5rem; max-width: 96rem; } }
/* Columns wrap by the room that they have. Streamlit stacks them only in a window of 640 pixels or less. */
@media (min-width: 641px) {
  :where(.stMain) .stColumn { min-width: min(100%, 10rem); }
  :where(.stMain) .stColumn:has(.stPrintGraphic, .stTable) { min-width: min(100%, 18rem); }
  /* Charts that stand three abreast are made for less room. */
  :where(.stMain) .stHorizontalBlock:has(> .stColumn:nth-child(3)) > .stColumn:has(.stPrintGraphic) {
    min-width: min(100%, 13rem); } }
/* A label that lacks room takes another line, where Streamlit would end it in dots. */
.stMain :is(.stButton, .stDownloadButton, .stPopover, .stCheckbox, .stPageLink, [data-testid="stWidgetLabel"])
  :is([data-testid="stMarkdownContainer"], p) { white-space: normal; }
.stTable { container-type: inline-size; }
@container (max-width: 480px) {
  .stTable :is(th, td) { padding-inline: 0.2rem !important; font-size: 0.75rem; } }
/* The longest finding is 34 em wide. It fits on one line or has room for its lines, so nothing jumps. */
.st-key-headline { container-type: inline-size; }
.st-key-headline h1 { padding: 0 0 1.1rem; font-size: clamp(1.25rem, 2.85cqw, 1.9rem); }
@container (max-width: 700px) { .st-key-headline h1 { font-size: 1.4rem; min-height: calc(2.4em + 1.1rem); } }
@container (max-width: 400px) { .st-key-headline h1 { min-height: calc(3.6em + 1.1rem); } }
/* Two titles that stand side by side, of which one may take two lines. */
@media (max-width: 1700px) {
  :is(.st-key-live-losses, .st-key-live-price-of-cap) .stMarkdown p { min-height: 2lh; } }
@media (min-width: 900px) and (max-width: 1700px) {
  .st-key-lesson-3 .stHorizontalBlock:has(> .stColumn:nth-child(3)) .stMarkdown p { min-height: 2lh; } }
/* A click on the map changes its title, which has room to grow so that the cells stay under the hand. */
.st-key-frame-map .stMarkdown p { min-height: 2lh; }
@media (max-width: 1000px) { .st-key-frame-map .stMarkdown p { min-height: 4lh; } }
/* The seven sliders fit a screen that is 720 pixels high, and the menus leave the charts in sight. */
[data-testid="stSidebarHeader"] { margin-bottom: 0; height: 2.9rem; }
[data-testid="stSidebarUserContent"] { padding-bottom: 0.5rem; }
.stSidebar :is(.stButton, .stPopover) button { min-height: 1.9rem; padding-block: 0; }
[class*="st-key-group-"] [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
[class*="st-key-group-"] h3 { padding: 0 0 0.25rem; font-size: 0.75rem; letter-spacing: 0.06em;
  text-transform: uppercase; opacity: 0.75; }
[class*="st-key-group-"] .stSlider { margin-bottom: -0.55rem; }
[class*="st-key-group-"] [data-testid="stSliderTickBar"] { display: none; }
.st-key-group-market .st-key-market { margin-bottom: 0.5rem; }
.st-key-group-market .st-key-market [data-testid="stWidgetLabel"] { display: none; }
/* A slider's help comes with the pointer or the focus. */
:is(.stSlider, .stCheckbox):not(:hover, :focus-within) .stTooltipIcon { visibility: hidden; }
.stSidebar [data-testid="stCaptionContainer"] p { font-size: 0.8rem; line-height: 1.25; }
[class*="st-key-menus"] { flex-wrap: nowrap !important; }
[class*="st-key-menus"] > * { min-width: 0 !important; }
[class*="st-key-menus"] button { padding-inline: 0.45rem; }
[class*="st-key-menus"] button > div { margin: 0; }
[class*="st-key-menus"] button [aria-hidden="true"] { display: none; }
[class*="st-key-menu-"] { width: 13.5rem; }
[data-testid="stPopoverBody"]:has([class*="st-key-menu-"]) { min-width: 0; }
[data-testid="stCaptionContainer"] { opacity: 0.8; }
:is(.stPlotlyChart, .ghost) text:not(.hoverlayer text) {
  fill: currentColor !important; fill-opacity: 0.88 !important; }
/* A halo in the page's colour breaks a pinned outline where it would cross a bar's label. */
.bartext-outside { paint-order: stroke; stroke: Canvas; stroke-width: 5px; stroke-linejoin: round; }
[class*="st-key-frame-"] { position: relative; }
.ghost, .ghost svg { position: absolute; top: 0; left: 0; pointer-events: none; }
[class*="st-key-frame-"]:has(.js-plotly-plot .cartesianlayer) .ghost { display: none; }
/* A chart's menu lies over the corner of its frame, and the title keeps clear of it. */
[class*="st-key-frame-"] .stMarkdown p { padding-right: 1.9rem; }
[class*="st-key-frame-"] > [data-testid="stLayoutWrapper"] {
  position: absolute; top: -0.1rem; right: 0; width: auto; z-index: 1; }
[class*="st-key-save-"] button { width: 1.75rem; min-height: 1.75rem; padding: 0; opacity: 0.55; }
[class*="st-key-save-"] button:is(:hover, :focus-visible, [aria-expanded="true"]) { opacity: 1; }
[class*="st-key-save-"] button > div { margin: 0; }
[class*="st-key-save-"] button > div > [aria-hidden="true"] { display: none; }
[class*="st-key-save-"] [data-testid="stMarkdownContainer"] {
  position: absolute; clip-path: inset(50%); width: 1px; }
[data-testid="stPopoverBody"]:has([class*="st-key-formats-"]) { min-width: 0; padding: 0.25rem; }
[class*="st-key-formats-"] button { display: flex; align-items: center; justify-content: center; width: 5rem;
  min-height: 2.5rem; padding: 0; border: 0; border-radius: 0.5rem; background: none; color: inherit; }
[class*="st-key-formats-"] :is(button, p) { font-size: 0.875rem; cursor: pointer; }
[class*="st-key-formats-"] button:hover { background: rgba(138, 143, 152, 0.18); color: inherit; }
:is(.picking, .st-key-chart-map) .nsewdrag { cursor: pointer !important; }
/* This slider's two ends say what its lesson is about. */
.st-key-lesson_fit { margin-bottom: 0.6rem; }
.st-key-lesson_fit [data-testid="stSliderTickBar"] { opacity: 1; }
/* The labels of eta's two ends are too long to share a line. */
.st-key-eta [data-testid="stSliderTickBar"] { display: none; }
[data-testid="stLayoutWrapper"]:has(> .st-key-scripts, > .st-key-watcher) { display: none; }
.dragging [class*="st-key-at-rest-"] { opacity: 0.25; }
/* A drag fetches its views in short runs, whose signs would blink. */
.dragging [data-stale="true"] { opacity: 1 !important; transition: none !important; }
.dragging [data-testid="stStatusWidget"] { visibility: hidden; }
/* So would those of work that is done in instalments, whose script takes no room. */
[class*="st-key-instalments-"] [data-stale="true"] { opacity: 1 !important; transition: none !important; }
body:has([data-work-goes-on="true"]) [data-testid="stStatusWidget"] { visibility: hidden; }
[class*="st-key-pacer-"] { display: none; }
.st-key-instalments-map { scroll-margin-bottom: 6rem; }
[data-waiting]::after { content: "Let go to update"; position: absolute; inset: auto 0 -0.5rem;
  text-align: center; font-size: 0.8rem; opacity: 0.8; }
"""

ON_PAPER = """
.printing :is(header[data-testid="stHeader"], .stSidebar, [class*="st-key-save-"]) { display: none; }
.printing .stColumn:has(.stPrintGraphic) { min-width: 100% !important; }
.printing .stNumberInput button { display: none; }
/* This width fits A4 and US Letter. */
.printing .stMainBlockContainer { width: 680px; min-width: 680px; padding: 0; }
.printing :is([class*="st-key-frame-"], .stColumn, tr) { break-inside: avoid; }
.printing .stElementContainer:has(> .stHeading) { break-after: avoid; }
"""
"""`fitting.js` sets the class."""

PRESENTING = """
html { font-size: clamp(18px, 1.45vw, 28px);
  --page-top: 0.6rem; --view-height: max(10.5rem, 50vh - 8.6rem); }
header[data-testid="stHeader"], .stSidebar { display: none; }
[class*="st-key-save-"], .stTooltipIcon { display: none; }
.stMainBlockContainer { padding-top: 0.6rem; max-width: none; }
/* A lesson's bar has no sliders, so its heading moves up beside the buttons, and its charts into sight. */
@media (min-width: 1000px) {
  .stMain:has([class*="st-key-lesson-"]):not(:has(.stAlert)) .st-key-headline {
    margin-top: -3.4rem; pointer-events: none; } }
"""


def apply_look(title: str, presenting: bool) -> None:
    st.set_page_config(page_title=f"{title} · Who With Whom", page_icon=ICON, layout="wide")
    st.logo(LOGO, icon_image=ICON, size="large")
    st.html(f"<style>{EVERYWHERE}{ON_PAPER}{PRESENTING if presenting else ''}</style>")
    st.container(key="scripts").html(
        f"<script>{NO_TRANSLATION}{SCRIPTS}</script>", unsafe_allow_javascript=True
    )


def add_style(name: str) -> None:
    """A style sheet of this folder that one page alone needs."""
    st.html(Path(__file__).with_name(name))
