# A Rails app in one file, in production mode, with a scaffold's controller. Prints its port.
# LARDER_APP_FOLDER holds its database.
ENV['RAILS_ENV'] = 'production'
FOLDER = ENV.fetch('LARDER_APP_FOLDER')
ENV['DATABASE_URL'] = "sqlite3:#{FOLDER}/posts.sqlite?timeout=20000"

require 'logger'
require 'rails'
require 'active_record/railtie'
require 'action_controller/railtie'
require 'webrick'

class Blog < Rails::Application
  config.load_defaults 6.1
  config.root = FOLDER
  config.eager_load = false
  config.cache_classes = true
  config.secret_key_base = 'k' * 64
  config.logger = Logger.new($stderr, level: :error)
  config.log_level = :error
  config.session_store :cookie_store, key: '_blog_session'
  # One request at a time, since SQLite's wait for a lock would stop every thread.
  config.allow_concurrency = false
end
Blog.initialize!

# A new app's initializer has this line.
ActionController::Base.wrap_parameters format: [:json]

ActiveRecord::Schema.verbose = false
ActiveRecord::Schema.define do
  create_table :posts do |table|
    table.string :owner, :title, :status
    table.integer :lock_version, null: false, default: 0
    table.timestamps
  end
end

class Post < ActiveRecord::Base
  validates :title, presence: true
end

class ApplicationController < ActionController::Base
  # A session lasts only as long as this stays the same.
  cattr_accessor :era, default: 0
  # While it is set, it replaces each session's CSRF token, as a renewal by "remember me" would.
  cattr_accessor :new_token
  prepend_before_action { session[:_csrf_token] = new_token if new_token }

  private

  def current_user
    session[:user] if session[:era] == era
  end

  def authenticate
    render json: { error: 'Sign in first.' }, status: :unauthorized unless current_user
  end
end

class PagesController < ApplicationController
  def home
    render inline: <<~PAGE
      <!doctype html>
      <title>Blog</title>
      <link rel="icon" href="data:,">
      <script src="/larder/page.js"></script>
      <%= csrf_meta_tags %>
      <%= form_with url: '/users/sign_in' do |form| %>
        <%= form.text_field :user %><%= form.password_field :password %>
      <% end %>
      <%= button_to 'Sign out', '/users/sign_out', method: :delete %>
    PAGE
  end
end

# At Devise's paths.
class SessionsController < ApplicationController
  before_action :authenticate, only: :show

  def show
    render json: { id: current_user }
  end

  def create
    return head :unauthorized unless params[:password] == "password of #{params[:user]}"

    reset_session
    session.update(user: params[:user], era: era)
    redirect_to '/'
  end

  def destroy
    reset_session
    redirect_to '/'
  end
end

class PostsController < ApplicationController
  before_action :authenticate

  def index
    return render html: 'All posts' unless request.format.json?

    found = params[:status] ? posts.where(status: params[:status]) : posts
    render json: found.map { |post| shown(post) }
  end

  def show
    return render html: 'One post' unless request.format.json?

    render json: shown(posts.find(params[:id]))
  end

  def create
    post = posts.new(post_params)
    reply post, post.save, :created
  end

  def update
    post = posts.find(params[:id])
    reply post, post.update(post_params), :ok
  end

  def destroy
    posts.find(params[:id]).destroy
    head :no_content
  end

  def publish
    post = posts.find(params[:id])
    post.update!(status: 'live', title: params.fetch(:title, post.title))
    render json: shown(post)
  end

  private

  def posts
    Post.where(owner: current_user)
  end

  def post_params
    params.require(:post).permit(:title, :status, :lock_version)
  end

  def shown(post)
    post.as_json(except: :owner)
  end

  def reply(post, is_saved, status)
    return render json: post.errors, status: :unprocessable_entity unless is_saved

    render json: shown(post), status: status, location: post
  end
end

# For the tests alone: they seed the database, read it, edit it as a colleague, and disturb sessions.
class TestController < ActionController::API
  def reset
    ApplicationController.new_token = nil
    Post.delete_all
    Post.connection.execute('delete from sqlite_sequence')
    Post.create!(params.permit!.to_h[:posts])
    head :no_content
  end

  def posts
    render json: Post.order(:id)
  end

  def edit
    Post.find(params[:id]).update!(params.permit(:title, :status))
    head :no_content
  end

  def rotate
    ApplicationController.new_token = SecureRandom.urlsafe_base64(32)
    head :no_content
  end

  def expire
    ApplicationController.era += 1
    head :no_content
  end
end

Blog.routes.draw do
  root 'pages#home'
  get 'me', to: 'sessions#show'
  post 'users/sign_in', to: 'sessions#create'
  delete 'users/sign_out', to: 'sessions#destroy'
  resources(:posts) { post :publish, on: :member }
  scope('api', as: 'api', defaults: { format: :json }) { resources :posts }
  %w[reset posts edit rotate expire].each { |name| match "test/#{name}", to: "test##{name}", via: :all }
end

quiet = { Logger: WEBrick::Log.new($stderr, WEBrick::Log::ERROR), AccessLog: [] }
Rack::Handler::WEBrick.run(Blog, Host: '127.0.0.1', Port: 0, **quiet) do |server|
  puts server.config[:Port]
  $stdout.flush
end
