"""Runs a page without a browser."""

from streamlit.testing.v1 import AppTest

from matching_core._utils.app_folder import APP_FOLDER


def started(page="overview", **query):
    """As a link to that page opens it."""
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120)
    app.query_params.update(query)
    return app.switch_page(f"pages/{page}.py").run()


def opened(page="overview", **query):
    """On a small scenario, and with no error."""
    app = started(page, **{"market_size": "30", "train_size": "500", **query})
    assert not app.exception
    assert not app.error
    return app


def widget(app, name):
    """The one that `state.showing` made under this name."""
    key = app.session_state["widgets"][name].key
    kinds = (
        "slider",
        "select_slider",
        "selectbox",
        "radio",
        "toggle",
        "checkbox",
        "text_input",
        "button_group",
    )
    return next(found for kind in kinds for found in app.get(kind) if found.key == key)


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def drawn(app):
    """The page's words, numbers and charts."""
    kinds = ("title", "markdown", "caption", "metric", "plotly_chart")
    return [str(element.proto) for kind in kinds for element in app.main.get(kind)]
