"""Notes behind Django's own sessions, sign-in view and CSRF check. Prints the port it listens on."""
import sys
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

import django
from django.conf import settings

SIGN_IN_PAGE = """<!doctype html><link rel="icon" href="data:,"><script src="/larder/page.js"></script>
<form method="post">{% csrf_token %}{{ form }}</form>"""

settings.configure(
    SECRET_KEY="for tests only",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    LOGIN_REDIRECT_URL="/",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": sys.argv[1]}},
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    TEMPLATES=[{
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "OPTIONS": {"loaders": [
            ("django.template.loaders.locmem.Loader", {"registration/login.html": SIGN_IN_PAGE}),
        ]},
    }],
    REST_FRAMEWORK={
        "DEFAULT_AUTHENTICATION_CLASSES": ["rest_framework.authentication.SessionAuthentication"],
        "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
        "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    },
)
django.setup()

from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView, LogoutView
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.http import JsonResponse
from django.urls import path
from rest_framework.decorators import api_view
from rest_framework.response import Response

notes = []


@api_view(["GET", "POST"])
def own_notes(request):
    owner = "@".join(filter(None, [request.user.username, request.headers.get("X-Tenant")]))
    if request.method == "GET":
        return Response([note for note in notes if note["owner"] == owner])
    notes.append({"id": len(notes) + 1, "text": request.data["text"], "owner": owner})
    return Response(notes[-1], status=201)


@api_view(["GET", "PATCH"])
def me(request):
    if request.method == "PATCH":
        request.user.first_name = request.data["name"]
        request.user.save()
    return Response({"pk": request.user.pk, "name": request.user.first_name})


@api_view(["POST"])
def renew(request):
    request.session.cycle_key()
    return Response(status=204)


def expire(request):
    return JsonResponse({"ended": Session.objects.all().delete()[0]})


urlpatterns = [
    path("accounts/login/", LoginView.as_view()),
    path("accounts/anmelden/", LoginView.as_view()),
    path("accounts/logout/", LogoutView.as_view(next_page="/")),
    path("accounts/renew/", renew),
    path("api/notes", own_notes),
    path("api/me", me),
    path("test/notes", lambda request: JsonResponse(notes, safe=False)),
    path("test/expire", expire),
]


class Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True


class Quiet(WSGIRequestHandler):
    def log_message(self, *args):
        pass


call_command("migrate", verbosity=0)
for name in ["ann", "ben"]:
    User.objects.create_user(name, password=f"password of {name}", first_name=f"by-{name}-0")
server = make_server("127.0.0.1", 0, get_wsgi_application(), Server, Quiet)
print(server.server_port, flush=True)
server.serve_forever()
