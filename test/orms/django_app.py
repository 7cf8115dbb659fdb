import functools
import operator
import os

import django
from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import connection, models, transaction

from operations import fields, run, word

settings.configure(DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "NAME": os.environ["PGDATABASE"]}},
                   DEFAULT_AUTO_FIELD="django.db.models.AutoField")
django.setup()


class Potter(models.Model):
    name = models.TextField()
    age = models.IntegerField(null=True)
    active = models.BooleanField()
    tags = ArrayField(models.TextField())
    profile = models.JSONField()

    class Meta:
        app_label = "studio"


class Pot(models.Model):
    potter = models.ForeignKey(Potter, models.CASCADE)
    height = models.IntegerField()

    class Meta:
        app_label = "studio"


def create(draw, number):
    Potter.objects.create(**fields(draw))


def bulk_create(draw, number):
    Potter.objects.bulk_create(Potter(**fields(draw)) for _ in range(2 + 7 * number))


def bulk_update(draw, number):
    Potter.objects.bulk_update([Potter(id=n + 1, name=word(draw)) for n in range(1 + 3 * number)], ["name"])


def in_list(draw, number):
    list(Potter.objects.filter(id__in=draw.sample(range(99), 1 + 5 * number)))


def overlap(draw, number):
    list(Potter.objects.filter(tags__overlap=[word(draw) for _ in range(number)]))


def any_pair(draw, number):
    pairs = [models.Q(name=word(draw), age=draw.randint(1, 90)) for _ in range(1 + number)]
    list(Potter.objects.filter(functools.reduce(operator.or_, pairs)))


def page(draw, number):
    list(Potter.objects.order_by("-age", "id")[20 * number:20 * number + 20])


def report(draw, number):
    list(Pot.objects.filter(potter__profile__has_key=word(draw), height__gt=number - 3).values("potter")
         .annotate(pots=models.Count("id")).filter(pots__gte=number).order_by("pots"))


def joined(draw, number):
    list(Pot.objects.select_related("potter").filter(potter__name__icontains=word(draw)))


def nested(draw, number):
    with transaction.atomic(), transaction.atomic():
        Potter.objects.filter(id=number).update(age=models.F("age") + draw.randint(1, 9))


def cursor(draw, number):
    list(Potter.objects.filter(id__lt=10 * number).iterator(chunk_size=7))


with connection.schema_editor() as editor:
    editor.create_model(Potter)
    editor.create_model(Pot)
run("django", [create, bulk_create, bulk_update, in_list, overlap, any_pair, page, report, joined, nested, cursor],
    lambda statement: connection.cursor().execute(statement))
