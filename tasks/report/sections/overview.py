"""What changed, what to do, and the years side by side."""

from tasks.report.section import Section

TEMPLATE = """
{% if run.message %}<p class="alert">Published without some inputs. {{ run.message | truncate(600) }}</p>{% endif %}
{% if summary.cautions %}
<div class="alert" id="cautions">{% for line in summary.cautions %}<p>{{ line }}</p>{% endfor %}</div>
{% endif %}
<div class="grid">
  <section class="card" id="changes">
    <h2>What changed</h2>
    <ul>
      {% for line in summary.changes %}<li>{{ line }}</li>{% endfor %}
      {% if summary.warnings %}<li><a href="#quality">Data warnings: {{ summary.warnings | length }}</a>.
        They may affect these figures.</li>{% endif %}
    </ul>
  </section>
  <section class="card" id="to-do">
    <h2>What to do</h2>
    <ul>{% for line in summary.to_do %}<li>{{ line }}</li>{% endfor %}</ul>
  </section>
</div>
{% if run.outages %}<h2>By year</h2>{{ table("years", years) }}{% endif %}
"""


SECTION = Section("overview", None, TEMPLATE, lambda data: {"years": data.findings("years")})
