"""The Streamlit app. Pages draw what harvest.reports gives them; they hold no SQL and no planning logic."""
