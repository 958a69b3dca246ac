"""What a manager sees without scrolling: how we are doing, where the trouble is, and what comes first."""

from typing import Any

from tasks.report.running_chart import running_chart
from tasks.report.section import ReportData, Section

TEMPLATE = """
{% if summary.event %}
<section class="card event" id="recent-event">
  <h2><a href="{{ link_to('event', summary.event.event_id) }}">{{ summary.event.headline }}</a></h2>
  <ul>{% for line in summary.event.lines %}<li>{{ line }}</li>{% endfor %}</ul>
</section>
{% endif %}
{% if summary.left_out or summary.cautions %}
<p class="doubt" id="provisional"><a href="#data&at=questions">
  {{ (summary.left_out + summary.cautions)[:3] | map(attribute="brief") | join(" ") }}</a></p>
{% endif %}
{% if summary.verdicts %}
<h2 id="verdict">{% for verdict in summary.verdicts %}{{ judged(verdict) }} {% endfor %}</h2>
<p class="note" id="basis">{{ summary.basis }}</p>
{% endif %}
<div class="tiles">
{% for tile in summary.tiles %}
  <div class="tile">
    <p><b>{{ tile.label }}</b> <span class="note">{{ tile.full_name }}</span></p>
    <p><span class="value">{{ tile.value }}</span> {{ tile.meaning }}</p>
    {% for judgement in tile.judgements %}<p>{{ judged(judgement) }}</p>{% endfor %}
    {% if tile.caveat %}<p class="doubt"><a href="#data&at=caveats">{{ tile.caveat }}</a></p>{% endif %}
  </div>
{% endfor %}
</div>
<div class="first">
  {% if running %}{{ charts("running", [running]) }}{% endif %}
  {% if summary.watched %}
  <section class="card" id="to-watch">
    <h2><a href="#feeders">Feeders to watch</a></h2>
    <p class="note">By their unplanned outages in the last 12 months.</p>
    <ul>{% for each in summary.watched %}
      <li><a href="{{ link_to('feeder', each.feeder) }}">{{ each.feeder }}</a>
        {% if each.is_getting_worse %}<span class="judged bad"><b>Getting worse</b></span>{% endif %}
        <br>{{ each.loss | capitalize }}</li>
    {% endfor %}</ul>
  </section>
  {% endif %}
  <section class="card" id="to-do">
    <h2>What to do first</h2>
    {% if summary.to_do %}
    <ol>{% for job in summary.to_do %}
      <li><a href="{{ job.link }}">{{ job.title }}</a> <time class="note">by {{ job.due | in_words }}</time>
        <br>{{ job.why }}</li>
    {% endfor %}</ol>
    {% else %}<p>{{ summary.otherwise }}</p>{% endif %}
  </section>
</div>
"""


def _values(data: ReportData) -> dict[str, Any]:
    headline = data.headline
    running = running_chart(headline, headline.this_year) if data.queries.run["outages"] else None
    return {"running": running and running | {"height": 310}}


SECTION = Section("first-screen", TEMPLATE, _values)
