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
    Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("save_image.js", "slide_keys.js")
)

EVERYWHERE = """
@media (min-width: 740px) { .stMainBlockContainer { padding-inline: 2.5rem; max-width: 96rem; } }
@media (max-width: 739px) { .st-key-headline h1 { font-size: 1.5rem; } }
.st-key-headline h1 { padding-top: 0; }
[data-testid="stCaptionContainer"] { opacity: 0.8; }
:is(.stPlotlyChart, .ghost) text:not(.hoverlayer text) {
  fill: currentColor !important; fill-opacity: 0.88 !important; }
[class*="st-key-frame-"] { position: relative; }
.ghost, .ghost svg { position: absolute; top: 0; left: 0; pointer-events: none; }
[class*="st-key-frame-"]:has(.js-plotly-plot .cartesianlayer) .ghost { display: none; }
[class*="st-key-save-"] :is(button, p) { min-height: 0; font-size: 0.8rem; line-height: 1.4; }
[class*="st-key-save-"] button { opacity: 0.7; }
button.save-image { background: none; border: 0; padding: 0; color: inherit; cursor: pointer; }
/* The labels of eta's two ends are too long to share a line. */
.st-key-eta [data-testid="stSliderTickBar"] { display: none; }
[data-testid="stLayoutWrapper"]:has(> .st-key-scripts, > .st-key-watcher) { display: none; }
/* Under a drag one run follows another, and the signs of a run would blink. */
.dragging [data-stale="true"] { opacity: 1 !important; transition: none !important; }
.dragging [data-testid="stStatusWidget"] { visibility: hidden; }
[data-waiting]::after { content: "Let go to update"; position: absolute; inset: auto 0 -0.5rem;
  text-align: center; font-size: 0.8rem; opacity: 0.8; }
"""

PRESENTING = """
html { font-size: clamp(18px, 1.45vw, 28px); }
header[data-testid="stHeader"], .stSidebar { display: none; }
[class*="st-key-save-"], [class*="st-key-slide-"] kbd, .stTooltipIcon { display: none; }
.stMainBlockContainer { padding-top: 0.6rem; max-width: none; }
"""


def apply_look(title: str, presenting: bool) -> None:
    st.set_page_config(page_title=f"{title} · Who With Whom", page_icon=ICON, layout="wide")
    st.logo(LOGO, icon_image=ICON, size="large")
    st.html(f"<style>{EVERYWHERE}{PRESENTING if presenting else ''}</style>")
    st.container(key="scripts").html(f"<script>{SCRIPTS}</script>", unsafe_allow_javascript=True)
